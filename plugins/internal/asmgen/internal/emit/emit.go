// Package emit has what the generators share. Like avo, it is made to be
// imported with a dot.
package emit

import (
	"go/types"

	"github.com/mmcloughlin/avo/attr"
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// DeclareTypes lets signatures name types of a package that does not build
// without the output. Kernels take only their addresses, so empty stand-ins will do.
func DeclareTypes(names ...string) {
	for _, name := range names {
		declared := types.NewTypeName(0, nil, name, nil)
		types.NewNamed(declared, types.NewStruct(nil, nil), nil)
		types.Universe.Insert(declared)
	}
}

// Kernel emits a function around its body.
func Kernel(name, signature string, body func()) {
	TEXT(name, attr.NOSPLIT, signature)
	Pragma("noescape")
	body()
	VZEROUPPER()
	RET()
}

// Signs emits a table of four float64s, in which first and its negative take turns.
func Signs(first float64) Mem {
	table := GLOBL("signs", attr.RODATA|attr.NOPTR)
	for i, sign := range []float64{first, -first, first, -first} {
		DATA(8*i, F64(sign))
	}
	return table
}

// Word loads a parameter that is a pointer or an integer.
func Word(name string) reg.Register { return Load(Param(name), GP64()) }

// Float loads a parameter that is a float64.
func Float(name string) reg.Register { return Load(Param(name), XMM()) }

// Base loads the address of a slice's first element.
func Base(slice string) reg.Register { return Load(Param(slice).Base(), GP64()) }

// Length loads the length of a slice.
func Length(slice string) reg.Register { return Load(Param(slice).Len(), GP64()) }

// Copy returns a new register with the value of a register or a word of memory.
func Copy(from Op) reg.Register {
	to := GP64()
	MOVQ(from, to)
	return to
}

// At is the memory some bytes on from a pointer.
func At(pointer reg.Register, offset int) Mem { return Mem{Base: pointer, Disp: offset} }

// Advance moves pointers on by some bytes.
func Advance(bytes int, pointers ...reg.Register) {
	for _, pointer := range pointers {
		ADDQ(U32(bytes), pointer)
	}
}

// Repeat emits a loop that runs count times, at least once, and uses count up.
func Repeat(label string, count reg.Register, body func()) {
	Label(label)
	body()
	DECQ(count)
	JNZ(LabelRef(label))
}

// A Path is a width of vector.
type Path struct {
	// Name ends the names of its kernels.
	Name  string
	Bytes int
	// New returns a register that nothing else uses.
	New func() reg.VecVirtual
}

// The paths that package simd chooses from.
var (
	AVX2   = Path{"AVX2", 32, YMM}
	AVX512 = Path{"AVX512", 64, ZMM}
)

// IsWide reports whether the path is AVX-512.
func (p Path) IsWide() bool { return p.Bytes == AVX512.Bytes }

// Load returns a new vector with the contents of another, or of memory.
func (p Path) Load(from Op) reg.VecVirtual {
	v := p.New()
	VMOVUPD(from, v)
	return v
}

// Broadcast returns a new vector with one float64 in every lane.
func (p Path) Broadcast(from Op) reg.VecVirtual {
	v := p.New()
	VBROADCASTSD(from, v)
	return v
}

// Zero returns a new vector of zeros.
func (p Path) Zero() reg.VecVirtual {
	v := p.New()
	VXORPD(v, v, v)
	return v
}
