package engine

type compiler struct{}

type pageCode struct{}

func newCompiler(*Engine) *compiler { return nil }

// HasJIT reports whether this host can run generated code.
func HasJIT() bool { return false }

func (*compiler) leave() uintptr    { return 0 }
func (*compiler) release()          {}
func (*compiler) run(n *node) *node { return n }
func (*compiler) noteRuns()         {}
