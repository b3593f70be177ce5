// Of the first ways between two items, how many start and how many end at one that is bought.
MATCH <<way>>
WITH a, b LIMIT $most
RETURN count(CASE WHEN <<a_is>> THEN 1 END) AS starts, count(CASE WHEN <<b_is>> THEN 1 END) AS ends
