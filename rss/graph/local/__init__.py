"""A real Neo4j server run as a child process, with no need for Docker or an installed Java.

- `server`: `LocalServer`, which starts, finds and stops it. Start reading here.
- `java`: which Java runs it.
- `jars`: the download of its jars, which `jars.txt` pins.
- `config`: its settings file and its ports.
- `processes`: detaching from it and ending it, on each operating system.
"""
