package compiler_test

import (
	"fmt"
	"log"

	"epirun/compiler"
	"epirun/spec"
)

func ExampleCompile() {
	s, err := spec.Parse("ages.yaml", []byte(`
dimensions:
  age: [child, adult]
compartments:
  I[age]: [5, 1]
  R: 0
flows:
  - I[age] -> R: 0.2*I[age]
`))
	if err != nil {
		log.Fatal(err)
	}
	m, err := compiler.Compile(s)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(m.Name(), m.States())
	// Output: ages [I[child] I[adult] R]
}
