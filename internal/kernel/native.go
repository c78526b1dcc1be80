package kernel

import (
	"runtime"

	"epirun/internal/graph"
)

// nativeCode is a tape as machine code. That code cannot call Go, so it returns
// wherever the tape needs the math library, and goes on in the next segment.
type nativeCode struct {
	memory   []byte
	segments []segment
}

type segment struct {
	offset int     // of the machine code
	then   []instr // interpreted after it
}

func (n *nativeCode) run(frame []float64) {
	for i := range n.segments {
		s := &n.segments[i]
		enter(&n.memory[s.offset], &frame[0])
		if len(s.then) > 0 {
			interpret(s.then, frame)
		}
	}
	runtime.KeepAlive(n)
}

// assemble translates a program's body. It returns nil if it could not be run.
func assemble(p *Program) *nativeCode {
	if !nativeSupported() {
		return nil
	}
	code, segments := translate(p)
	memory, err := mapExecutable(code)
	if err != nil {
		return nil
	}
	n := &nativeCode{memory, segments}
	runtime.AddCleanup(n, unmap, memory)
	return n
}

func needsLibrary(op graph.Op) bool {
	return graph.Exp <= op && op <= graph.Tanh || op == graph.Pow || op == graph.Mod
}

func (in *instr) operands() []slot { return in.args[:max(1, in.op.Arity())] }

// laterUses says when an instruction's result and operands are next read.
type laterUses struct {
	dst  int32
	args [3]int32
}

func findLaterUses(tape []instr, next []int32) []laterUses {
	uses := make([]laterUses, len(tape))
	for i := len(tape) - 1; i >= 0; i-- {
		in := &tape[i]
		uses[i].dst, next[in.dst] = next[in.dst], never
		for k, s := range in.operands() {
			uses[i].args[k] = next[s]
		}
		for _, s := range in.operands() {
			next[s] = int32(i)
		}
	}
	return uses
}

func translate(p *Program) ([]byte, []segment) {
	a := newAllocator(len(p.frame))
	uses := findLaterUses(p.body, a.nextUse)
	segments := []segment{{}}
	for i := range p.body {
		in, last := &p.body[i], &segments[len(segments)-1]
		if needsLibrary(in.op) {
			a.evictAll()
			last.then = append(last.then, *in)
		} else if len(last.then) > 0 {
			a.ret()
			segments = append(segments, segment{offset: len(a.code)})
		}
		a.pinned = 0
		for k, s := range in.operands() {
			a.locate(s)
			a.nextUse[s] = uses[i].args[k]
		}
		result := noRegister
		if !needsLibrary(in.op) {
			result = a.operation(in)
		}
		for _, s := range in.operands() {
			if a.spent(s) {
				a.evict(a.holder[s])
			}
		}
		a.nextUse[in.dst] = uses[i].dst
		if result == noRegister {
			continue
		}
		isOutput := in.dst < p.temporaries
		if isOutput {
			a.store(in.dst, result)
		}
		if uses[i].dst != never {
			a.assign(result, in.dst, !isOutput)
		}
	}
	a.ret()
	return a.code, segments
}

var (
	arithmetic = map[graph.Op]opcode{
		graph.Add: vaddsd, graph.Sub: vsubsd, graph.Mul: vmulsd, graph.Div: vdivsd,
		graph.MulZero: vmulsd, graph.DivZero: vdivsd, graph.Min: vminsd, graph.Max: vmaxsd,
		graph.MulAdd: vfmaddsd, graph.MulSub: vfmsubsd, graph.NegMulAdd: vfnmaddsd,
	}
	immediates = map[graph.Op]byte{
		graph.Less: cmpLess, graph.LessEq: cmpLessEq, graph.Equal: cmpEqual, graph.NotEqual: cmpNotEqual,
		graph.Floor: roundDown, graph.Ceil: roundUp,
	}
)

// operation emits one instruction of the tape, and returns the register that
// has its result. That register is empty, or holds an operand that is spent.
func (a *allocator) operation(in *instr) register {
	x, y := in.args[0], in.args[1]
	switch in.op {
	case graph.MulAdd, graph.MulSub, graph.NegMulAdd:
		return a.fused(in)
	case graph.Add, graph.Mul:
		if a.holder[x] == noRegister {
			x, y = y, x
		}
	}
	left := a.load(x)
	right := inRegister(left)
	if in.op.Arity() > 1 {
		right = a.locate(y)
	}
	dst := left
	if !a.spent(x) {
		dst = a.take()
	}
	switch op := in.op; op {
	case opCopy:
		a.move(dst, right)
	case graph.Neg:
		a.emit(vxorpd, dst, left, inFrame(slotSignBit))
	case graph.Abs:
		a.emit(vandpd, dst, left, inFrame(slotAllButSign))
	case graph.Sqrt:
		a.emit(vsqrtsd, dst, left, right)
	case graph.Floor, graph.Ceil:
		a.emit(vroundsd, dst, left, right, immediates[op])
	case graph.Less, graph.LessEq, graph.Equal, graph.NotEqual:
		a.emit(vcmpsd, dst, left, right, immediates[op])
		a.emit(vandpd, dst, dst, inFrame(slotOne))
	case graph.Min, graph.Max:
		// The instruction passes on a NaN only from its second operand.
		a.emit(vcmpsd, mask, left, inRegister(left), cmpUnordered)
		a.emit(arithmetic[op], dst, left, right)
		a.emit(vorpd, dst, dst, inRegister(mask))
	case graph.MulZero, graph.DivZero:
		a.emit(vcmpsd, mask, left, inFrame(slotZero), cmpNotEqual)
		if op == graph.MulZero {
			a.move(scratch, right)
			a.emit(vcmpsd, scratch, scratch, inFrame(slotZero), cmpNotEqual)
			a.emit(vandpd, mask, mask, inRegister(scratch))
		}
		a.emit(arithmetic[op], dst, left, right)
		a.emit(vandpd, dst, dst, inRegister(mask))
	case graph.Select:
		a.emit(vcmpsd, mask, left, inFrame(slotZero), cmpNotEqual)
		a.move(scratch, a.locate(in.args[2]))
		a.emit(vblendvpd, dst, scratch, right, byte(mask)<<4)
	default:
		a.emit(arithmetic[op], dst, left, right)
	}
	return dst
}

// fused emits a multiply-add, which overwrites one of its three operands.
func (a *allocator) fused(in *instr) register {
	op, x, y, addend := arithmetic[in.op], in.args[0], in.args[1], in.args[2]
	if a.holder[x] == noRegister || a.spent(y) {
		x, y = y, x
	}
	factor := a.load(x)
	if a.spent(x) && !a.spent(addend) && a.holder[y] != noRegister {
		a.emit(op, factor, a.holder[y], a.locate(addend))
		return factor
	}
	dst := a.holder[addend]
	if !a.spent(addend) {
		dst = a.take()
		a.move(dst, a.locate(addend))
	}
	a.emit(op.accumulating(), dst, factor, a.locate(y))
	return dst
}
