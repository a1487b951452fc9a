"""Python runs this as each of the tests' child processes starts."""

import sys

if "distributed.cli.dask_worker" in sys.orig_argv:
    import distributed.utils

    distributed.utils._get_ip = lambda *_, **__: "127.0.0.1"
else:
    from tally import TALLY

    from assess.methods.registry import all_methods

    all_methods()[TALLY.name] = TALLY
