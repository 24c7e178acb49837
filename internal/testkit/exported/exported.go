// Package exported lists what a program in another module can see of this one's packages,
// one fact to a line, so that a test can tell whether a later version still offers it all.
//
// A type from an internal package has no name outside, and may move or be renamed. So it is
// spelled by its kind, such as <struct>, and its fields and methods are listed under the
// expression by which a program comes by a value of it, such as csafile.CSA.File.
package exported

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path"
	"slices"
	"strings"
)

// List describes the public packages of the module in dir. It describes each internal type
// once, and also wherever the lines of an earlier list do.
func List(dir string, earlier []string) ([]string, error) {
	packages, err := load(dir)
	if err != nil {
		return nil, err
	}
	l := &lister{described: map[*types.TypeName]bool{}, followed: map[*types.TypeName]bool{}, owners: map[string]bool{}}
	for _, line := range earlier {
		if member, _, _ := strings.Cut(line, " "); strings.Contains(member, ".") {
			l.owners[member[:strings.LastIndex(member, ".")]] = true
		}
	}
	for _, p := range packages {
		for _, name := range p.Scope().Names() {
			if token.IsExported(name) {
				l.declare(p.Name()+"."+name, p.Scope().Lookup(name))
			}
		}
	}
	for i := 0; i < len(l.values); i++ { // it grows, so the shortest expressions come first
		l.explore(l.values[i])
	}
	slices.Sort(l.lines)
	return slices.Compact(l.lines), nil
}

// load reads the compiler's export data of the packages that others can import.
func load(dir string) (packages []*types.Package, err error) {
	list := exec.Command("go", "list", "-f", `{{if ne .Name "main"}}{{.ImportPath}}{{end}}`, "./...")
	list.Dir, list.Stderr = dir, os.Stderr
	out, err := list.Output()
	if err != nil {
		return nil, fmt.Errorf("go list: %w", err)
	}
	paths := slices.DeleteFunc(strings.Fields(string(out)), isInternal)
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) {
		export := exec.Command("go", "list", "-export", "-f", "{{.Export}}", path)
		export.Dir, export.Stderr = dir, os.Stderr
		file, err := export.Output()
		if err != nil {
			return nil, fmt.Errorf("go list -export %s: %w", path, err)
		}
		return os.Open(strings.TrimSpace(string(file)))
	})
	for _, path := range paths {
		p, err := compiled.Import(path)
		if err != nil {
			return nil, err
		}
		packages = append(packages, p)
	}
	return packages, nil
}

func isInternal(path string) bool { return strings.Contains(path+"/", "/internal/") }

// value is something that a program can hold.
type value struct {
	expression string
	typ        types.Type
	// given says that the module made it, so its pointers are set. Otherwise the program has
	// declared it, and cannot make what they would point to.
	given bool
}

type lister struct {
	lines     []string
	values    []value
	module    string
	described map[*types.TypeName]bool // internal types
	followed  map[*types.TypeName]bool // public types whose pointers have been followed
	owners    map[string]bool          // the expressions with members in the earlier list
}

func (l *lister) addf(format string, args ...any) {
	l.lines = append(l.lines, fmt.Sprintf(format, args...))
}

func (l *lister) declare(name string, object types.Object) {
	l.module = path.Dir(object.Pkg().Path())
	switch object := object.(type) {
	case *types.Const:
		l.addf("%s const %s = %s", name, spell(object.Type()), object.Val().ExactString())
	case *types.TypeName:
		l.addf("%s type %s", name, spellDefinition(object.Type()))
		if _, isStruct := object.Type().Underlying().(*types.Struct); isStruct && types.Comparable(object.Type()) {
			l.addf("%s is comparable", name)
		}
		l.members(value{name, types.Unalias(object.Type()), false})
	default:
		l.addf("%s %s", name, spell(object.Type()))
		l.values = append(l.values, value{name, object.Type(), true})
	}
}

// explore finds what a value leads to.
func (l *lister) explore(v value) {
	switch t := types.Unalias(v.typ).(type) {
	case *types.Signature:
		for i := range t.Results().Len() {
			l.values = append(l.values, value{fmt.Sprintf("%s(%d)", v.expression, i), t.Results().At(i).Type(), true})
		}
	case interface{ Elem() types.Type }: // a pointer, slice, array, map or channel
		if v.given {
			l.explore(value{v.expression, t.Elem(), true})
		}
	case *types.Named:
		name := t.Obj()
		switch {
		case name.Pkg() == nil || !strings.HasPrefix(name.Pkg().Path(), l.module+"/"):
		case hidden(name) && (!l.described[name] || l.owners[v.expression]):
			l.described[name] = true
			l.members(value{v.expression, t, v.given})
		case !hidden(name) && v.given && !l.followed[name]:
			l.followed[name] = true
			l.members(value{name.Pkg().Name() + "." + name.Name(), t, true})
		}
	}
}

// members lists the exported fields and methods of a value, promoted ones included.
func (l *lister) members(v value) {
	for _, field := range fields(v.typ) {
		l.addf("%s.%s field %s", v.expression, field.Name(), spell(field.Type()))
		l.values = append(l.values, value{v.expression + "." + field.Name(), field.Type(), v.given})
	}
	for receiver, t := range []types.Type{v.typ, types.NewPointer(v.typ)} {
		for selection := range types.NewMethodSet(t).Methods() {
			if method := selection.Obj(); method.Exported() {
				l.addf("%s.%s %s %s", v.expression, method.Name(), []string{"method", "pointer method"}[receiver], spell(method.Type()))
				l.values = append(l.values, value{v.expression + "." + method.Name(), method.Type(), true})
			}
		}
	}
}

func fields(t types.Type) (all []*types.Var) {
	if pointer, ok := t.(*types.Pointer); ok {
		t = pointer.Elem()
	}
	structure, ok := t.Underlying().(*types.Struct)
	if !ok {
		return nil
	}
	for field := range structure.Fields() {
		if field.Embedded() {
			all = append(all, fields(field.Type())...)
		}
		if field.Exported() {
			all = append(all, field)
		}
	}
	return all
}
