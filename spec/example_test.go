package spec_test

import (
	"errors"
	"fmt"

	"epirun/spec"
)

func ExampleParse() {
	_, err := spec.Parse("sir.yaml", []byte("compartments: {I: 1}\nequations: {I: -I}\ntime: {end: 5}"))
	if faults, ok := errors.AsType[spec.Diagnostics](err); ok {
		fmt.Println(faults[0].Line, faults[0].Column, faults[0].Code)
	}
	// Output: 3 8 E103
}
