package machine

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// instructionSets spells the instructions of each set, by the name of its feature flag. The first that fits counts.
var instructionSets = []struct{ feature, instructions string }{
	{"", `(ADC|ADD|AND|BSWAP|BTS?|CMP|CMPXCHG|DEC|IMUL3?|INC|LEA|MOV|NEG|NOT|OR|SBB|SH[LR]|SUB|TEST|XOR)[BWLQ]|` +
		`MOV[BW][LQ]ZX|MOVOU|CMOV[LQ]..|J[A-Z]+|RET|LOCK|PREFETCHT[01]|PCALIGN|DATA|GLOBL`},
	{"POPCNT", `POPCNT[LQ]`},
	{"LZCNT", `LZCNT[LQ]`},
	{"BMI1", `(ANDN|BEXTR|BLSR|TZCNT)[LQ]`},
	{"BMI2", `(BZHI|MULX|PDEP|PEXT|RORX|SH[LR]X)[LQ]`},
	{"AVX", `VMOV(D|Q|DQU|MSKPS)|VPEXTR[WD]|VZEROUPPER`},
	{"AVX2", `V(BROADCAST|EXTRACT|INSERT)I128|VP(ADD|SUB|BROADCAST|CMPEQ|CMPGT)[BWDQ]|VP(AND|ANDN|OR|XOR|MOVMSKB|MULLD|MULUDQ|ADDUSB|SUBUS[BW])|` +
		`VP(MAX|MIN)[SU][BWD]|VPS[LR]L([WDQ]|V[DQ]|DQ)|VPSHUF[BD]|VPUNPCK[HL](WD|DQ|QDQ)|VPMOVZX(B[WDQ]|W[DQ])|VPACKUS(DW|WB)|` +
		`VPBLEND(W|VB)|VPERM[DQ]|VPERM2I128|VPGATHERQQ`},
	{"AVX512F", `VMOVDQ[AU]64|VBROADCASTI32X4|VINSERTI64X4|VSHUFI64X2|VPMOVQW|` +
		`VP(AND|ANDN|OR|XOR|CMPU|COMPRESS|MAXS|MINS|MINU|ROLV|ROR|TERNLOG|TESTN?M)Q`},
	{"AVX512BW", `KMOVQ|KSHIFTRD|VMOVDQU16|VPCMPUW|VPS[LR]LVW|VPTESTMB`},
	{"AVX512DQ", `K(ANDN|MOV|OR|ORTEST|XNOR)B|VPMOVM2Q|VPMOVQ2M|VPMULLQ`},
	{"AVX512CD", `VPLZCNTQ`},
	{"AVX512VPOPCNTDQ", `VPOPCNTQ`},
	{"AVX512BITALG", `VPOPCNTB`},
	{"AVX512VBMI", `VPERMT2B`},
	{"AVX512VBMI2", `VPCOMPRESSB|VPSHRDQ`},
}

var (
	remarks    = regexp.MustCompile(`//.*|(?s:/\*.*?\*/)`)
	include    = regexp.MustCompile(`#include "(\w+_amd64\.h)"`)
	definition = regexp.MustCompile(`(?m)^#define (\w+)(?:\(.*?\))?(.*)`)
	word       = regexp.MustCompile(`\w+`)
	// An instruction starts a statement, or is the argument of a macro.
	instruction = regexp.MustCompile(`(?m)(?:^|[;:])[ \t]*([A-Z][A-Z0-9_]+)|\b(V[A-Z0-9]{4,})\b`)
	// Only AVX-512 has these registers and suffixes, whatever the instruction.
	wideOperand = regexp.MustCompile(`\b(Z\d+|K[0-7]|[XY](1[6-9]|[23]\d))\b|\.(BCST|Z)\b`)
)

// A kernel may run only where the switch that selects it has tested every instruction set that it uses.
func TestKernelsAreSelectedByAllThatTheyUse(t *testing.T) {
	tested := testedFeatures(t)
	checked := 0
	err := filepath.WalkDir("../../..", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, "_amd64.s") {
			return err
		}
		calls := callsIn(t, filepath.Dir(path))
		for kernel, used := range featuresUsed(t, path) {
			if len(used) > 0 && len(calls[kernel]) == 0 {
				t.Errorf("%s: no call of %s was found", path, kernel)
			}
			for _, switches := range calls[kernel] {
				checked++
				for feature := range used {
					if !slices.ContainsFunc(switches, func(name string) bool { return tested[name][feature] }) {
						t.Errorf("%s: %s uses %s, and is selected by %v", path, kernel, feature, switches)
					}
				}
			}
		}
		return nil
	})
	if err != nil || checked == 0 {
		t.Fatalf("%d calls were checked: %v", checked, err)
	}
}

func readAssembly(t *testing.T, path string) string {
	source, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	text := include.ReplaceAllStringFunc(string(source), func(line string) string {
		return readAssembly(t, filepath.Join(filepath.Dir(path), include.FindStringSubmatch(line)[1]))
	})
	return strings.ReplaceAll(remarks.ReplaceAllString(text, ""), "\\\n", ";")
}

// featuresUsed returns those of each kernel in a file.
func featuresUsed(t *testing.T, path string) map[string]map[string]bool {
	text := readAssembly(t, path)
	macros := map[string]string{}
	for _, match := range definition.FindAllStringSubmatch(text, -1) {
		macros[match[1]] += "\n" + match[2]
	}
	kernels := map[string]map[string]bool{}
	for _, code := range strings.Split(definition.ReplaceAllString(text, ""), "\nTEXT ·")[1:] {
		kernel, used := word.FindString(code), map[string]bool{}
		code = withMacros(code, macros)
		for _, name := range instructionsIn(code, macros) {
			feature, known := featureOf(name)
			if !known {
				t.Errorf("%s: add %s to instructionSets", path, name)
			}
			used[feature] = true
		}
		if wideOperand.MatchString(code) {
			used["AVX512F"], used["AVX512BW"], used["AVX512VL"] = true, true, true
		}
		delete(used, "")
		kernels[kernel] = used
	}
	return kernels
}

// withMacros appends to some code the text of every macro that it reaches.
func withMacros(code string, macros map[string]string) string {
	unused := maps.Clone(macros)
	for done := 0; done < len(code); {
		names := word.FindAllString(code[done:], -1)
		done = len(code)
		for _, name := range names {
			code += unused[name]
			delete(unused, name)
		}
	}
	return code
}

// register is the name of one, as it stands in a macro that renames it.
var register = regexp.MustCompile(`^([A-D]X|[SD]I|BP|[RXYZK]\d+)$`)

func instructionsIn(code string, macros map[string]string) (names []string) {
	for _, match := range instruction.FindAllStringSubmatch(code, -1) {
		if name := match[1] + match[2]; macros[name] == "" && !register.MatchString(name) {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

var compiledSets = func() (sets []*regexp.Regexp) {
	for _, set := range instructionSets {
		sets = append(sets, regexp.MustCompile("^("+set.instructions+")$"))
	}
	return sets
}()

func featureOf(name string) (feature string, known bool) {
	for i, set := range compiledSets {
		if set.MatchString(name) {
			return instructionSets[i].feature, true
		}
	}
	return "", false
}

// inspect walks the Go files of a folder, but for its tests.
func inspect(t *testing.T, dir string, visit func(node ast.Node, ancestors []ast.Node) bool) {
	paths, err := filepath.Glob(filepath.Join(dir, "*.go"))
	if err != nil {
		t.Fatal(err)
	}
	for _, path := range paths {
		if strings.HasSuffix(path, "_test.go") {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		if err != nil {
			t.Fatal(err)
		}
		ast.PreorderStack(file, nil, visit)
	}
}

// testedFeatures returns those that each switch of this package requires.
func testedFeatures(t *testing.T) map[string]map[string]bool {
	required := map[string][]string{}
	inspect(t, ".", func(node ast.Node, _ []ast.Node) bool {
		if spec, ok := node.(*ast.ValueSpec); ok && len(spec.Values) == 1 {
			required[spec.Names[0].Name] = implied(spec.Values[0], true)
		}
		return true
	})
	tested := map[string]map[string]bool{}
	for name, terms := range required {
		tested[name] = map[string]bool{}
		for _, term := range terms {
			for _, feature := range append(required[term], term) { // a switch may build on another
				tested[name][strings.TrimPrefix(feature, "Has")] = true
			}
		}
	}
	return tested
}

// implied returns the names of the flags that must be set if a condition has that value.
func implied(condition ast.Expr, value bool) []string {
	switch c := ast.Unparen(condition).(type) {
	case *ast.UnaryExpr:
		return implied(c.X, !value)
	case *ast.BinaryExpr:
		if c.Op == token.LAND && value || c.Op == token.LOR && !value {
			return append(implied(c.X, value), implied(c.Y, value)...)
		}
	case *ast.CallExpr:
		if function, ok := c.Fun.(*ast.SelectorExpr); ok && function.Sel.Name == "Has" {
			return implied(c.Args[0], value)
		}
	case *ast.SelectorExpr:
		return implied(c.Sel, value)
	case *ast.Ident:
		if value {
			return []string{c.Name}
		}
	}
	return nil
}

// callsIn returns, for each call of each function of a package, the switches that must be set there.
func callsIn(t *testing.T, dir string) map[string][][]string {
	calls, callers := map[string][][]string{}, map[string][]string{}
	inspect(t, dir, func(node ast.Node, ancestors []ast.Node) bool {
		call, ok := node.(*ast.CallExpr)
		if !ok {
			return true
		}
		name := calledName(call)
		calls[name] = append(calls[name], guards(append(ancestors, node)))
		caller := ""
		if function, ok := ancestors[1].(*ast.FuncDecl); ok {
			caller = function.Name.Name
		}
		callers[name] = append(callers[name], caller)
		return true
	})
	for name, each := range calls {
		for i, caller := range callers[name] {
			if len(calls[caller]) == 1 { // then what guards the caller counts too
				each[i] = append(each[i], calls[caller][0]...)
			}
		}
	}
	return calls
}

func calledName(call *ast.CallExpr) string {
	switch function := call.Fun.(type) {
	case *ast.Ident:
		return function.Name
	case *ast.SelectorExpr:
		return function.Sel.Name
	}
	return ""
}

// guards returns the flags that must be set at the end of a path down the syntax tree.
func guards(path []ast.Node) (flags []string) {
	for i, node := range path[:len(path)-1] {
		switch n := node.(type) {
		case *ast.IfStmt:
			if path[i+1] == n.Body {
				flags = append(flags, implied(n.Cond, true)...)
			}
		case *ast.CaseClause:
			if len(n.List) == 1 && path[i+1] != n.List[0] {
				flags = append(flags, implied(n.List[0], true)...)
			}
		case *ast.BlockStmt:
			for _, statement := range n.List {
				if statement == path[i+1] {
					break
				}
				flags = append(flags, impliedPast(statement)...)
			}
		}
	}
	return flags
}

// impliedPast returns the flags that must be set past a case that was not taken, or past an early return.
func impliedPast(statement ast.Stmt) []string {
	switch s := statement.(type) {
	case *ast.CaseClause:
		if len(s.List) == 1 {
			return implied(s.List[0], false)
		}
	case *ast.IfStmt:
		if _, returns := s.Body.List[len(s.Body.List)-1].(*ast.ReturnStmt); returns {
			return implied(s.Cond, false)
		}
	}
	return nil
}
