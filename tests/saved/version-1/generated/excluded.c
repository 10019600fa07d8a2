void excluded(void) {}
