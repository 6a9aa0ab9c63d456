"""Take a census of many small tensors, in parallel: which patterns occur, and how often?

    python examples/census.py --count 500 --shape 3 3 3 --order 2

Tensors and results pickle, so `census` runs on any `concurrent.futures` executor. With --dask it
runs on a local Dask cluster, which needs ``pip install "dask[distributed]"``.
"""

import argparse
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager

import exactchisel as ec


def census(tensors, executor):
    """Count the tensors by the dimension of Der and the sizes of their blocks."""
    return Counter(
        (result.derivation_dimension, tuple(tuple(sorted(x)) for x in result.block_sizes))
        for result in executor.map(ec.decompose, tensors)
    )


@contextmanager
def dask_executor(max_workers):
    """Start a Dask cluster on this machine alone."""
    from distributed import Client, LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    http = {"dashboard_address": "127.0.0.1:0", "dashboard": False}
    with (
        LocalCluster(n_workers=max_workers, scheduler_kwargs=http, **local) as cluster,
        Client(cluster) as client,
    ):
        yield client.get_executor(pure=False)


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--count", type=int, default=200, help="the number of random tensors")
    parser.add_argument("--shape", type=int, nargs="+", default=[3, 3, 3])
    parser.add_argument("--order", type=int, default=2, help="the order of the finite field")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--dask", action="store_true", help="use a local Dask cluster")
    options = parser.parse_args(arguments)

    field = ec.GF(options.order)
    tensors = [ec.gallery.random_tensor(options.shape, field, i) for i in range(options.count)]
    with (dask_executor if options.dask else ProcessPoolExecutor)(options.workers) as executor:
        counts = census(tensors, executor)
    print("tensors  dim Der  block sizes")
    for (dimension, sizes), count in counts.most_common():
        print(f"{count:7}  {dimension:7}  {' × '.join('+'.join(map(str, x)) for x in sizes)}")


if __name__ == "__main__":
    main()
