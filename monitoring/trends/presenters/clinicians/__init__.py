"""What the geriatrician's pages show: charts, tables, effects and the list of residents."""
