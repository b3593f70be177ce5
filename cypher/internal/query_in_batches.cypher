// A mapping's own query, with its rows as columns, 5,000 a record.
CALL () {
<<query>>
}
WITH collect([<<cells>>]) AS rows
UNWIND range(0, size(rows) - 1, 5000) AS start
WITH rows[start..start + 5000] AS part
RETURN [<<lists>>] AS columns
