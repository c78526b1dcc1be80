package kernel

import "encoding/binary"

// register is one of xmm0 to xmm15.
type register int8

const noRegister register = -1

// operand is a register, or else a slot of the frame, which RDI points to.
type operand struct {
	register register
	slot     slot
}

func inRegister(r register) operand { return operand{register: r} }
func inFrame(s slot) operand        { return operand{noRegister, s} }

// opcode holds the fields of a VEX instruction (Intel SDM, volume 2, section 2.3).
type opcode struct {
	prefix byte // 1: 66, 3: F2
	table  byte // 1: 0F, 2: 0F38, 3: 0F3A
	wide   byte
	code   byte
}

var (
	vmovsdLoad  = opcode{3, 1, 0, 0x10}
	vmovsdStore = opcode{3, 1, 0, 0x11}
	vmovapd     = opcode{1, 1, 0, 0x28}
	vsqrtsd     = opcode{3, 1, 0, 0x51}
	vandpd      = opcode{1, 1, 0, 0x54}
	vorpd       = opcode{1, 1, 0, 0x56}
	vxorpd      = opcode{1, 1, 0, 0x57}
	vaddsd      = opcode{3, 1, 0, 0x58}
	vmulsd      = opcode{3, 1, 0, 0x59}
	vsubsd      = opcode{3, 1, 0, 0x5c}
	vminsd      = opcode{3, 1, 0, 0x5d}
	vdivsd      = opcode{3, 1, 0, 0x5e}
	vmaxsd      = opcode{3, 1, 0, 0x5f}
	vcmpsd      = opcode{3, 1, 0, 0xc2}
	vroundsd    = opcode{1, 3, 0, 0x0b}
	vblendvpd   = opcode{1, 3, 0, 0x4b}

	// The 213 forms: dst = src*dst ± operand.
	vfmaddsd  = opcode{1, 2, 1, 0xa9}
	vfmsubsd  = opcode{1, 2, 1, 0xab}
	vfnmaddsd = opcode{1, 2, 1, 0xad}
)

// accumulating returns the 231 form of a fused operation: dst = src*operand ± dst.
func (op opcode) accumulating() opcode {
	op.code += 0x10
	return op
}

// Immediates of vcmpsd and vroundsd.
const (
	cmpEqual     = 0
	cmpLess      = 1
	cmpLessEq    = 2
	cmpUnordered = 3
	cmpNotEqual  = 4

	roundDown = 9
	roundUp   = 10
)

// encoder writes x86-64 machine code.
type encoder struct{ code []byte }

// emit writes `op dst, src, rm, immediate`. Where op has no src, pass 0.
func (e *encoder) emit(op opcode, dst, src register, rm operand, immediate ...byte) {
	const rdi = 7
	notR, notB := ^byte(dst>>3)&1, byte(1)
	if rm.register >= 8 {
		notB = 0
	}
	tail := ^byte(src)&15<<3 | op.prefix
	if op.table == 1 && notB == 1 {
		e.code = append(e.code, 0xc5, notR<<7|tail, op.code)
	} else {
		e.code = append(e.code, 0xc4, notR<<7|1<<6|notB<<5|op.table, op.wide<<7|tail, op.code)
	}
	reg := byte(dst&7) << 3
	switch offset := 8 * rm.slot; {
	case rm.register != noRegister:
		e.code = append(e.code, 3<<6|reg|byte(rm.register&7))
	case offset < 128:
		e.code = append(e.code, 1<<6|reg|rdi, byte(offset))
	default:
		e.code = binary.LittleEndian.AppendUint32(append(e.code, 2<<6|reg|rdi), uint32(offset))
	}
	e.code = append(e.code, immediate...)
}

func (e *encoder) move(dst register, from operand) {
	switch from.register {
	case dst:
	case noRegister:
		e.emit(vmovsdLoad, dst, 0, from)
	default:
		e.emit(vmovapd, dst, 0, from)
	}
}

func (e *encoder) store(dst slot, from register) { e.emit(vmovsdStore, from, 0, inFrame(dst)) }

func (e *encoder) ret() { e.code = append(e.code, 0xc3) }
