"""The jobs of blocked PageRank. They take over from `jobs.tables`.

packing -> pagerank, repeated -> naming
"""
