// Every property that some node of a label, or some step of a path, has.
MATCH <<pattern>>
UNWIND [<<holders>>] AS holder
UNWIND keys(holder) + [null] AS key
RETURN collect(DISTINCT key) AS keys, count(*) AS matches
