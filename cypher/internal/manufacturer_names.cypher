// The id and name of each manufacturer, in one record.
MATCH (m:Manufacturer) WHERE <<manufacturer_scope>>
RETURN collect([coalesce(<<manufacturer_id>>, ''), coalesce(<<manufacturer_name>>, '')]) AS firms
