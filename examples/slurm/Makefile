# The user's half: `make jobs` before the batch, and `make frames` after it.
FRAMES = 0 1 2 3 4 5 6 7

jobs: $(FRAMES:%=frame-%.job)
frames: $(FRAMES:%=frame-%.ppm)

render: render.c
	fxa cc $(CFLAGS) $< -o $@

frame-%.job: render farm.pub
	fxa seal render --to farm.pub -o $@ -- $*

frame-%.ppm: frame-%.result
	fxa open $< --secret frame-$*.secret > $@

.PHONY: jobs frames
.DELETE_ON_ERROR:
