"""The jobs of blocked PageRank. They take over from `jobs.tables`.

BuildBlocksJob -> BlockedPageRankJob, repeated -> NamePagesJob
"""
