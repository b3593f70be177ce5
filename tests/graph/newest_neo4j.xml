<!-- For `make test-newest-neo4j`: the server's jars, of the release given as -Dneo4j=VERSION. -->
<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>rss</groupId>
  <artifactId>newest-neo4j</artifactId>
  <version>1</version>
  <dependencies>
    <dependency>
      <groupId>org.neo4j</groupId>
      <artifactId>neo4j</artifactId>
      <version>${neo4j}</version>
      <exclusions>
        <!-- Only neo4j-admin's Parquet import needs it. -->
        <exclusion>
          <groupId>blue.strategic.parquet</groupId>
          <artifactId>*</artifactId>
        </exclusion>
      </exclusions>
    </dependency>
  </dependencies>
</project>
