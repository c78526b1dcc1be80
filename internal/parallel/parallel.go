// Package parallel shares numbered tasks among goroutines.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// For calls do with each number below count, starting them in order, on at most
// jobs goroutines. Zero jobs means one for each processor.
func For(count, jobs int, do func(i int)) {
	if jobs <= 0 {
		jobs = runtime.GOMAXPROCS(0)
	}
	var next atomic.Int64
	var workers sync.WaitGroup
	for range min(jobs, count) {
		workers.Go(func() {
			for i := int(next.Add(1)) - 1; i < count; i = int(next.Add(1)) - 1 {
				do(i)
			}
		})
	}
	workers.Wait()
}

// InOrder is For, but it also calls then with each number in order, on the caller's goroutine, once do has returned for it.
func InOrder(count, jobs int, do, then func(i int)) {
	done := make([]chan struct{}, count)
	for i := range done {
		done[i] = make(chan struct{})
	}
	go For(count, jobs, func(i int) {
		defer close(done[i])
		do(i)
	})
	for i := range done {
		<-done[i]
		then(i)
	}
}
