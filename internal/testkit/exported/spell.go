package exported

import (
	"fmt"
	"go/types"
	"strings"
)

// hidden reports whether another module cannot name a type.
func hidden(name *types.TypeName) bool {
	return name.Pkg() != nil && (isInternal(name.Pkg().Path()) || !name.Exported())
}

// spell writes a type without the names of parameters, aliases and hidden types.
func spell(t types.Type) string {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		if hidden(t.Obj()) {
			return "<" + spellKind(t) + ">"
		}
		name := t.Obj().Name()
		if t.Obj().Pkg() != nil {
			name = t.Obj().Pkg().Name() + "." + name
		}
		for argument := range t.TypeArgs().Types() {
			name += "[" + spell(argument) + "]"
		}
		return name
	case *types.Pointer:
		return "*" + spell(t.Elem())
	case *types.Slice:
		return "[]" + spell(t.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), spell(t.Elem()))
	case *types.Map:
		return "map[" + spell(t.Key()) + "]" + spell(t.Elem())
	case *types.Signature:
		dots := map[bool]string{true: "..."}[t.Variadic()]
		return strings.TrimSuffix("func("+spellTuple(t.Params())+dots+") ("+spellTuple(t.Results())+")", " ()")
	case *types.Basic:
		return types.Typ[t.Kind()].Name() // byte is uint8
	default:
		return types.TypeString(t, (*types.Package).Name)
	}
}

func spellTuple(tuple *types.Tuple) string {
	var list []string
	for v := range tuple.Variables() {
		list = append(list, spell(v.Type()))
	}
	return strings.Join(list, ", ")
}

func spellKind(t types.Type) string {
	switch t.Underlying().(type) {
	case *types.Struct:
		return "struct"
	case *types.Interface:
		return "interface"
	}
	return spell(t.Underlying())
}

// spellDefinition names all the methods of an interface, since a further one breaks its implementations.
func spellDefinition(t types.Type) string {
	text := spellKind(t)
	if methods, ok := t.Underlying().(*types.Interface); ok {
		for method := range methods.Methods() {
			text += " " + method.Name()
		}
	}
	return text
}
