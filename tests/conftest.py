import os

from hypothesis import settings

os.environ["QT_QPA_PLATFORM"] = os.environ.get("BETAPOINT_TEST_PLATFORM", "offscreen")

settings.register_profile("quick", derandomize=True, database=None, deadline=None, max_examples=150)
settings.load_profile("quick")
