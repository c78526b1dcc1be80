//go:build unix

package kernel

import (
	"golang.org/x/sys/cpu"
	"golang.org/x/sys/unix"
)

func widestRegister() int {
	switch x := &cpu.X86; {
	case !x.HasAVX || !x.HasFMA:
		return 0
	case !x.HasAVX2:
		return 1
	case !x.HasAVX512F || !x.HasAVX512DQ:
		return 4
	}
	return 8
}

// enter runs the machine code at entry with RDI pointing to frame.
//
//go:noescape
func enter(entry *byte, frame *float64)

// mapExecutable copies code to memory that is first writable and then
// executable, never both.
func mapExecutable(code []byte) ([]byte, error) {
	memory, err := unix.Mmap(-1, 0, len(code), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err != nil {
		return nil, err
	}
	copy(memory, code)
	if err := unix.Mprotect(memory, unix.PROT_READ|unix.PROT_EXEC); err != nil {
		unmap(memory)
		return nil, err
	}
	return memory, nil
}

func unmap(memory []byte) { _ = unix.Munmap(memory) } // failing leaks a page, no more
