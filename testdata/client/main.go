// This program is built in a module of its own, so it sees only the public API.
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"

	"epirun/compiler"
	"epirun/runtime"
	"epirun/spec"
)

func main() {
	s, err := spec.Load(os.Args[1])
	if faults, ok := errors.AsType[spec.Diagnostics](err); ok {
		log.Fatalf("line %d: %s: %s", faults[0].Line, faults[0].Code, faults[0].Remedy)
	}
	m, err := compiler.Compile(s)
	if err != nil {
		log.Fatal(err)
	}
	a, err := runtime.Analyze(context.Background(), m, runtime.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("R0 = %.4f\n", a.R0.Value)
}
