import os

from hypothesis import HealthCheck, settings

# Tests run in parallel already, and threaded linear algebra only slows small problems down.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=30, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
