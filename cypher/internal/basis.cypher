// The network that the plans with this fingerprint were made for, if it is kept.
MATCH (basis:RssPlanBasis {network: $network, fingerprint: $fingerprint})
RETURN CASE WHEN $with_data THEN basis.data END AS data
