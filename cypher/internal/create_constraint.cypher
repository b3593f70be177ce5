// Nodes that lack one of the properties are not bound by it.
CREATE CONSTRAINT <<constraint>> IF NOT EXISTS FOR (n:<<label>>) REQUIRE (<<properties>>) IS UNIQUE
