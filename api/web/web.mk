# The page is packed into one archive, which every BUILD shares. `make NPM=false` skips Plotly.

NPM ?= npm
PAGE_BUILD := build/web
PAGE_FILES := $(sort $(wildcard $(addprefix api/web/page/*.,html css js svg)))
PLOTLY := $(PAGE_BUILD)/plotly.js

$(call objects,api/web/page.c): $(PAGE_BUILD)/page.archive

# The first file of a name is the one served, so the bundle hides its stand-ins in api/web/page.
$(PAGE_BUILD)/page.archive: $(PLOTLY) $(PAGE_FILES) api/web/page api/web/pack
	@api/web/pack $@ $(PLOTLY) $(PLOTLY:.js=.css) $(PAGE_FILES)

# A failure does not stop the build, and every later make tries again.
.PHONY: plotly-absent
$(PLOTLY): package-lock.json $(wildcard api/web/plotly/*) $(if $(wildcard $(PLOTLY)),,plotly-absent)
	@echo "BUNDLE $@"
	@NPM="$(NPM)" api/web/plotly/bundle $(@D) || echo "Plotly could not be fetched, which takes" \
	    "npm and a network. The daemon works, but its page cannot plot until you make again." >&2
