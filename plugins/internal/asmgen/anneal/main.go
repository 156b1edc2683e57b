// Anneal generates the Metropolis sweeps of package spins. sweepGo there says
// what they compute, and they must do its arithmetic in its order.
package main

//go:generate go run . -out ../../spins/sweep_amd64.s

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	. "smpprun/plugins/internal/asmgen/internal/emit"
)

// Offsets in the structs batch, site and group.
const (
	batchSites, batchSiteCount, batchGroups, batchNeighbours = 0, 8, 24, 48
	batchState, batchScale, batchStream                      = 72, 96, 104
	batchLoad, batchKeys                                     = 128, 640

	siteLinear, siteU, siteV, siteGroups, siteSize = 0, 8, 16, 24, 32
	groupBias, groupQuads, groupSize               = 0, 8, 16
)

// logSeries is that of threshold, highest power first.
var logSeries = []float32{0.025931258, -0.03349986, 0.056793034, 0.046959754, 0.18259604, 0.72121996}

func main() {
	table := GLOBL("constants", RODATA|NOPTR)
	words := []uint32{0x7feb352d, 0x846ca68b, 1, 0x007fffff, math.Float32bits(1), math.Float32bits(2), 157}
	for _, c := range logSeries {
		words = append(words, math.Float32bits(c))
	}
	for i, word := range words {
		for j := range 4 {
			DATA(32*i+8*j, U64(uint64(word)<<32|uint64(word)))
		}
	}
	for _, path := range []Path{AVX2, AVX512} {
		k := &kernel{Path: path}
		Kernel("sweep"+path.Name, "func(b *byte)", func() { k.sweep(table, len(words)) })
	}
	Generate()
}

// Positions in the table of constants.
const (
	hash1 = iota
	hash2
	one
	mantissa
	floatOne
	floatTwo
	topExponent
	series
)

// A kernel anneals as many reads as a vector has bytes. They make eight vectors
// of float64 fields, or four of float32 thresholds.
type kernel struct {
	Path
	constants []Op
	// batch, site, group and neighbour point at those; own is the site's state.
	batch, site, group, neighbour, state, own, stream Register
	spill                                             Mem
	fields                                            [8]VecVirtual
}

func (k *kernel) member(offset int) Register { return Copy(At(k.batch, offset)) }

func (k *kernel) sweep(table Mem, constants int) {
	k.batch = Word("b")
	k.site, k.group, k.neighbour = k.member(batchSites), k.member(batchGroups), k.member(batchNeighbours)
	k.state, k.own, k.stream = k.member(batchState), k.member(batchState), k.member(batchStream)
	left := k.member(batchSiteCount)
	spill := GP64()
	LEAQ(AllocLocal(2*k.Bytes).Offset(k.Bytes-1), spill)
	ANDQ(I8(-k.Bytes), spill)
	k.spill = At(spill, 0)
	for i := range constants {
		var constant Op = table.Offset(32 * i)
		if k.IsWide() {
			constant = ZMM()
			VPBROADCASTD(table.Offset(32*i), constant)
		}
		k.constants = append(k.constants, constant)
	}

	Repeat("site", left, func() {
		k.sumGroups()
		k.ifLoaded("unloaded", k.leaveLoad)
		k.flip()
		k.ifLoaded("next", k.joinLoad)
		ADDQ(U8(siteSize), k.site)
		ADDQ(U8(k.Bytes), k.own)
	})
	MOVQ(k.stream, At(k.batch, batchStream))
}

// times returns factor times the i-th eighth of the bytes.
func (k *kernel) times(factor VecVirtual, bytes Mem, i int) VecVirtual {
	v := k.New()
	if k.IsWide() {
		VPMOVZXBQ(bytes.Offset(8*i), v)
		VCVTQQ2PD(v, v)
	} else {
		VPMOVZXBD(bytes.Offset(4*i), v.AsX())
		VCVTDQ2PD(v.AsX(), v)
	}
	VMULPD(factor, v, v)
	return v
}

func (k *kernel) sumGroups() {
	Comment("field = linear + the sum over groups of bias * neighbours that are 1")
	for i := range k.fields {
		k.fields[i] = k.Broadcast(At(k.site, siteLinear))
	}
	groups, quads, count := GP64(), GP64(), k.New()
	MOVQ(At(k.site, siteGroups), groups)
	TESTQ(groups, groups)
	JZ(LabelRef("summed"))
	Repeat("group", groups, func() {
		MOVQ(At(k.group, groupQuads), quads)
		VXORPS(count, count, count)
		Repeat("quad", quads, func() {
			for i := range 4 {
				offset := GP64()
				MOVL(At(k.neighbour, 4*i), offset.As32())
				VPADDB(Mem{Base: k.state, Index: offset, Scale: uint8(k.Bytes / 8)}, count, count)
			}
			ADDQ(U8(16), k.neighbour)
		})
		VMOVUPS(count, k.spill)
		bias := k.Broadcast(At(k.group, groupBias))
		for i, field := range k.fields {
			VADDPD(k.times(bias, k.spill, i), field, field)
		}
		ADDQ(U8(groupSize), k.group)
	})
	Label("summed")
}

func (k *kernel) ifLoaded(after string, body func()) {
	CMPQ(At(k.site, siteV), U8(0))
	JEQ(LabelRef(after))
	body()
	Label(after)
}

func (k *kernel) loadAt(i int) Mem { return At(k.batch, batchLoad+i*k.Bytes) }

func (k *kernel) leaveLoad() {
	Comment("load -= v*x; field += u*load")
	u, v := k.Broadcast(At(k.site, siteU)), k.Broadcast(At(k.site, siteV))
	for i, field := range k.fields {
		load := k.Load(k.loadAt(i))
		VSUBPD(k.times(v, At(k.own, 0), i), load, load)
		VMOVUPD(load, k.loadAt(i))
		VMULPD(u, load, load)
		VADDPD(load, field, field)
	}
}

func (k *kernel) joinLoad() {
	Comment("load += v*x")
	v := k.Broadcast(At(k.site, siteV))
	for i := range k.fields {
		load := k.times(v, At(k.own, 0), i)
		VADDPD(k.loadAt(i), load, load)
		VMOVUPD(load, k.loadAt(i))
	}
}

// draw returns the top half of the stream's next number in every lane.
func (k *kernel) draw() VecVirtual {
	z, t, v := GP64(), GP64(), k.New()
	MOVQ(U64(0x9e3779b97f4a7c15), t)
	ADDQ(t, k.stream)
	MOVQ(k.stream, z)
	for _, round := range [][2]uint64{{30, 0xbf58476d1ce4e5b9}, {27, 0x94d049bb133111eb}, {31, 1}} {
		MOVQ(z, t)
		SHRQ(U8(round[0]), t)
		XORQ(t, z)
		if round[1] != 1 {
			MOVQ(U64(round[1]), t)
			IMULQ(t, z)
		}
	}
	SHRQ(U8(32), z)
	if k.IsWide() {
		VPBROADCASTD(z.As32(), v)
	} else {
		VMOVQ(z, v.AsX())
		VPBROADCASTD(v.AsX(), v)
	}
	return v
}

// costs returns the scaled energy changes of the i-th quarter of the reads.
func (k *kernel) costs(scale VecVirtual, i int) VecVirtual {
	low, high, sign := k.fields[2*i], k.fields[2*i+1], k.New()
	VMULPD(scale, low, low)
	VMULPD(scale, high, high)
	if k.IsWide() {
		VCVTPD2PS(low, low.AsY())
		VCVTPD2PS(high, high.AsY())
		VINSERTF32X8(U8(1), high.AsY(), low, low)
	} else {
		VCVTPD2PSY(low, low.AsX())
		VCVTPD2PSY(high, high.AsX())
		VINSERTF128(U8(1), high.AsX(), low, low)
	}
	VPMOVZXBD(At(k.own, i*k.Bytes/4), sign)
	VPSLLD(U8(31), sign, sign)
	VXORPS(sign, low, low)
	return low
}

// thresholds are those of the i-th quarter of the reads.
func (k *kernel) thresholds(draw VecVirtual, i int) VecVirtual {
	c := k.constants
	r, t, sum := k.New(), k.New(), k.New()
	VXORPS(At(k.batch, batchKeys+i*k.Bytes), draw, r)
	VPMULLD(c[hash1], r, r)
	VPSRLD(U8(15), r, t)
	VXORPS(t, r, r)
	VPMULLD(c[hash2], r, r)
	VPSRLD(U8(1), r, r)
	VORPS(c[one], r, r)
	VCVTDQ2PS(r, r)
	// With the signs of t and of the whole part turned, constants come second.
	VANDPS(c[mantissa], r, t)
	VORPS(c[floatOne], t, t)
	VSUBPS(c[floatTwo], t, t)
	VPSRLD(U8(23), r, r)
	VPSUBD(c[topExponent], r, r)
	VCVTDQ2PS(r, r)
	VMULPS(c[series], t, sum)
	for j, coefficient := range c[series+1:] {
		if j%2 == 0 {
			VSUBPS(coefficient, sum, sum)
		} else {
			VADDPS(coefficient, sum, sum)
		}
		VMULPS(t, sum, sum)
	}
	VSUBPS(r, sum, sum)
	return sum
}

func (k *kernel) flip() {
	Comment("flip where cost <= threshold")
	const lessOrEqual = 0x12
	scale := k.Broadcast(At(k.batch, batchScale))
	var costs [4]VecVirtual
	var masks [4]Op
	for i := range costs {
		costs[i] = k.costs(scale, i)
	}
	draw := k.draw()
	for i, cost := range costs {
		masks[i] = cost
		if k.IsWide() {
			masks[i] = K()
		}
		VCMPPS(U8(lessOrEqual), k.thresholds(draw, i), cost, masks[i])
	}
	flips := k.New()
	if k.IsWide() {
		KUNPCKWD(masks[0], masks[1], masks[0])
		KUNPCKWD(masks[2], masks[3], masks[2])
		KUNPCKDQ(masks[0], masks[2], masks[0])
		VPMOVM2B(masks[0], flips)
	} else {
		// Packing works on each half of a vector, so two shuffles restore the order.
		VPACKSSDW(masks[1], masks[0], masks[0])
		VPACKSSDW(masks[3], masks[2], masks[2])
		VPACKSSWB(masks[2], masks[0], flips)
		VPERMQ(U8(0b11_01_10_00), flips, flips)
		VPSHUFD(U8(0b11_01_10_00), flips, flips)
	}
	VPABSB(flips, flips)
	VXORPS(At(k.own, 0), flips, flips)
	VMOVUPS(flips, At(k.own, 0))
}
