package main

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/hindsight-debugger/hindsight/"

// layers says what each folder may import, besides its own sub-packages. A
// package belongs to the longest entry that contains it.
var layers = map[string][]string{
	"cmd":          {"emu", "emu/arch", "emu/engine", "emu/ir", "record", "replay", "rsp", "rsp/*", "store"},
	"record":       {"emu", "emu/arch", "emu/engine", "emu/ir", "replay", "store"},
	"replay":       {"emu/arch", "emu/engine", "emu/ir", "store"},
	"store":        {},
	"rsp":          {},
	"rsp/*":        {"emu", "emu/arch", "emu/engine", "emu/ir", "record", "replay", "rsp", "store"},
	"emu":          {"emu/arch", "emu/engine", "emu/internal", "emu/ir"},
	"emu/ir":       {},
	"emu/engine":   {"emu/ir"},
	"emu/arch":     {"emu/engine", "emu/ir"},
	"emu/internal": {"emu/arch", "emu/engine", "emu/ir"},
}

func layerOf(pkg string) string {
	if strings.HasPrefix(pkg, "rsp/") && !strings.HasPrefix(pkg, "rsp/internal") {
		return "rsp/*" // the adapter
	}
	for pkg != "." && layers[pkg] == nil {
		pkg = path.Dir(pkg)
	}
	return pkg
}

// testOnly reports a package that exists for tests, such as emutest.
func testOnly(pkg string) bool { return strings.HasSuffix(pkg, "test") }

// TestImportGraph reads the sources, so it sees the files of every platform.
func TestImportGraph(t *testing.T) {
	tree, files := os.DirFS("../.."), 0
	err := fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && (entry.Name() == "testdata" || testOnly(name) || len(name) > 1 && name[0] == '.'):
			return fs.SkipDir
		case !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		files++
		source, err := fs.ReadFile(tree, name)
		if err == nil {
			checkImports(t, name, source)
		}
		return err
	})
	if err != nil || files == 0 {
		t.Fatalf("read %d files: %v", files, err)
	}
}

func checkImports(t *testing.T, name string, source []byte) {
	file, err := parser.ParseFile(token.NewFileSet(), name, source, parser.ImportsOnly)
	if err != nil {
		t.Fatal(err)
	}
	from := layerOf(path.Dir(name))
	if from == "." {
		t.Errorf("%s is outside the known folders", name)
	}
	for _, spec := range file.Imports {
		pkg, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), module)
		to := layerOf(pkg)
		if pkg == "C" || ours && (testOnly(pkg) || to != from && !slices.Contains(layers[from], to)) {
			t.Errorf("%s must not import %s", name, pkg)
		}
	}
}
