// $changes maps supplier ids to the properties that they get.
MATCH (s:<<supplier_label>>) WHERE <<supplier_scope>>
WITH s, $changes[<<supplier_id>>] AS change WHERE change IS NOT NULL
SET s += change
