# Files that EMBED_FILE puts into the binary.
$(call objects,api/operations.c): api/openapi.json
