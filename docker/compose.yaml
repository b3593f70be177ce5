# Neo4j Community from the official image, and rss beside it. From the project's root:
#   echo "NEO4J_PASSWORD='8 characters or more'" > docker/.env
#   docker compose -f docker/compose.yaml run --rm rss demo
name: rss

services:
  neo4j:
    image: neo4j:5.26.30-community
    # The image's own NEO4J_AUTH refuses a password with a slash, and prints it.
    command:
      - sh
      - -c
      - neo4j-admin dbms set-initial-password -- "$$FIRST_PASSWORD" && exec neo4j console
    environment:
      FIRST_PASSWORD: ${NEO4J_PASSWORD:?Set NEO4J_PASSWORD in docker/.env to 8 characters or more}
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_client_allow__telemetry: "false"
    ports:
      - 127.0.0.1:7474:7474
      - 127.0.0.1:7687:7687
    volumes:
      - data:/data
    healthcheck:
      # Docker hands a company's proxy to every container, and that cannot reach this localhost.
      test: [CMD, wget, --no-proxy, --quiet, --spider, "http://localhost:7474"]
      interval: 3s
      retries: 60

  rss:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    profiles: [cli]
    depends_on:
      neo4j:
        condition: service_healthy
    # With the server's network, the Browser links that rss prints work on the host too.
    network_mode: service:neo4j
    user: ${RSS_USER:-1000:1000}
    environment:
      NEO4J_URI: bolt://localhost:7687
      NEO4J_USERNAME: neo4j
      NEO4J_PASSWORD: ${NEO4J_PASSWORD}
    volumes:
      # A relative path counts from this file's folder.
      - ${RSS_FILES:-..}:/files
      - kernels:/var/cache/rss

volumes:
  data:
  kernels:
