//go:build !(amd64 && unix)

package kernel

import "errors"

func widestRegister() int { return 0 }

func enter(*byte, *float64) { panic("kernel: no native code on this platform") }

func mapExecutable([]byte) ([]byte, error) { return nil, errors.ErrUnsupported }

func unmap([]byte) {}
