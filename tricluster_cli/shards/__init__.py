"""A log's edges in shards on disk, of this machine or of Dask workers.

rows -> runs (`runs`) -> dealt to buckets and sorted (`keeper`) -> shards by source, by destination and by time
"""
