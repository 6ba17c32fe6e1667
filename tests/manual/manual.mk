# Runs what the manual and openapi.json show, against the real binary.
TEST_SCRIPTS += tests/manual/test_examples.py tests/manual/test_schemas.py
