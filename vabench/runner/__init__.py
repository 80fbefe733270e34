"""From a case to a row: in a worker process, on this machine or on a Dask cluster."""
