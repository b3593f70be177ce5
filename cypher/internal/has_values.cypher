// Whether some node has a usable value in one column. With $all_or_none, no node may have another.
RETURN CASE
  WHEN NOT EXISTS { MATCH <<nodes>> AND 0 <= <<value>> < $infinity } THEN false
  WHEN $all_or_none THEN NOT EXISTS {
    MATCH <<nodes>>
    WITH <<value>> AS value WHERE NOT coalesce(value = $absent OR 0 <= value < $infinity, false)
    RETURN value
  }
  ELSE true
END AS found
