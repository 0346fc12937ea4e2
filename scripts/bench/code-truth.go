// What Go's type checker says of a module: code-truth ROOT MODULE. It shares nothing with heed's index.
package main

import (
	"encoding/json"
	"fmt"
	"go/ast"
	"go/build"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"log"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

type symbol struct {
	File  string   `json:"file"`
	Name  string   `json:"name"`
	Lines []string `json:"lines"`
}

type loader struct{}

var (
	root, module = os.Args[1], os.Args[2]
	positions    = token.NewFileSet()
	libraries    = importer.ForCompiler(positions, "source", nil).(types.ImporterFrom)
	packages     = map[string]*types.Package{}
	info         = &types.Info{Uses: map[*ast.Ident]types.Object{}}
	files        []string
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func relative(file string) string { return filepath.ToSlash(must(filepath.Rel(root, file))) }

func (loader) Import(name string) (*types.Package, error) {
	below, isOwn := strings.CutPrefix(name+"/", module+"/")
	if !isOwn {
		return libraries.ImportFrom(name, root, 0)
	}
	if packages[name] == nil {
		folder := must(build.ImportDir(filepath.Join(root, below), 0))
		var trees []*ast.File
		for _, base := range folder.GoFiles {
			file := filepath.Join(folder.Dir, base)
			files = append(files, relative(file))
			trees = append(trees, must(parser.ParseFile(positions, file, nil, 0)))
		}
		packages[name] = must((&types.Config{Importer: loader{}}).Check(name, positions, trees, info))
	}
	return packages[name], nil
}

func main() {
	filepath.WalkDir(root, func(folder string, _ fs.DirEntry, _ error) error {
		if _, err := build.ImportDir(folder, 0); err == nil {
			loader{}.Import(path.Join(module, relative(folder)))
		}
		return nil
	})
	lines := map[types.Object][]string{}
	for name, object := range info.Uses {
		if function, ok := object.(*types.Func); ok {
			object = function.Origin()
		}
		at := positions.PositionFor(name.Pos(), false)
		lines[object] = append(lines[object], fmt.Sprintf("%s:%d", relative(at.Filename), at.Line))
	}
	// A type has its own methods, and those of what it embeds.
	holders := map[types.Object][]types.Type{}
	for _, pkg := range packages {
		for _, name := range pkg.Scope().Names() {
			if object, ok := pkg.Scope().Lookup(name).(*types.TypeName); ok {
				pointer := types.NewPointer(object.Type())
				for method := range types.NewMethodSet(pointer).Methods() {
					holders[method.Obj()] = append(holders[method.Obj()], pointer)
				}
			}
		}
	}
	// A use of an interface's method counts for each method that implements it, if the module declares it.
	throughInterfaces := func(method *types.Func) (found []string) {
		for object, at := range lines {
			other, ok := object.(*types.Func)
			if !ok || other.Id() != method.Id() || other.Pkg() == nil || packages[other.Pkg().Path()] == nil {
				continue
			}
			if receiver := other.Signature().Recv(); receiver != nil {
				wanted, ok := receiver.Type().Underlying().(*types.Interface)
				implements := func(holder types.Type) bool { return types.Implements(holder, wanted) }
				if ok && slices.ContainsFunc(holders[method], implements) {
					found = append(found, at...)
				}
			}
		}
		return found
	}
	var symbols []symbol
	add := func(object types.Object, name string, more []string) {
		file := relative(positions.PositionFor(object.Pos(), false).Filename)
		symbols = append(symbols, symbol{file, name, append(more, lines[object]...)})
	}
	for _, pkg := range packages {
		for _, name := range pkg.Scope().Names() {
			switch object := pkg.Scope().Lookup(name).(type) {
			case *types.Func:
				add(object, name, nil)
			case *types.TypeName:
				add(object, name, nil)
				if named, ok := object.Type().(*types.Named); ok && !object.IsAlias() {
					for method := range named.Methods() {
						add(method, name+"."+method.Name(), throughInterfaces(method))
					}
				}
			}
		}
	}
	json.NewEncoder(os.Stdout).Encode(map[string]any{"files": files, "symbols": symbols})
}
