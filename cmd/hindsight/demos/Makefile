# Rebuilds the firmware that `hindsight demo` embeds. Each folder with a Makefile is one demo.
# The built images are committed, so that running a demo needs no cross compiler.

DEMOS := $(patsubst %/Makefile,%,$(wildcard */Makefile))

.PHONY: all $(DEMOS)
all: $(DEMOS)

$(DEMOS):
	$(MAKE) -B -C $@
