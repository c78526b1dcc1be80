package diagram

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// place puts the boxes on a grid, by seeded annealing. It likes arrows that are
// short, straight across or down, clear of each other and of boxes, and that run
// from left to right as the compartments are listed.
func (d *Diagram) place() []r2.Vec {
	n := len(d.nodes)
	columns := min(n, max(4, int(math.Ceil(math.Sqrt(float64(n))))))
	if n == 5 {
		columns = 5
	}
	rows := (n+columns-1)/columns + 2
	var links [][2]int
	for _, e := range d.edges {
		link := [2]int{min(e.from, e.to), max(e.from, e.to)}
		if link[0] != outside && link[0] != link[1] && !slices.Contains(links, link) {
			links = append(links, link)
		}
	}
	cells := make([]r2.Vec, n)
	for i := range cells {
		cells[i] = r2.Vec{X: float64(i % columns), Y: -float64(i / columns)}
	}
	random, cost := rand.New(rand.NewPCG(1, 1)), placementCost(cells, links)
	best, lowest := slices.Clone(cells), cost
	steps := min(700*n, 4_000_000/(1+len(links)*(len(links)+n)))
	for step := range steps {
		i, target := random.IntN(n), r2.Vec{X: float64(random.IntN(columns)), Y: -float64(random.IntN(rows))}
		j, old := slices.Index(cells, target), cells[i]
		move := func(a, b r2.Vec) {
			if cells[i] = a; j >= 0 && j != i {
				cells[j] = b
			}
		}
		move(target, old)
		temperature := 1.5 * math.Pow(1-float64(step)/float64(steps), 2)
		if next := placementCost(cells, links); next < cost-temperature*math.Log(random.Float64()) {
			cost = next
		} else {
			move(old, target)
		}
		if cost < lowest {
			best, lowest = slices.Clone(cells), cost
		}
	}
	return best
}

func placementCost(cells []r2.Vec, links [][2]int) (cost float64) {
	for i, cell := range cells {
		cost += (0.1*cell.X - 0.16*cell.Y) * (1 + 1/float64(i+1)) // towards the top left, the first most of all
	}
	for k, link := range links {
		a, b := cells[link[0]], cells[link[1]]
		along := r2.Sub(b, a)
		cost += r2.Norm(along) + 0.3*math.Abs(along.Y)
		if along.X < 0 {
			cost += 0.7
		}
		for i, cell := range cells {
			if i != link[0] && i != link[1] && distanceToSegment(cell, a, b) < 0.3 {
				cost += 2.5
			}
		}
		for _, other := range links[:k] {
			if crosses(a, b, cells[other[0]], cells[other[1]]) {
				cost += 1.5
			}
		}
	}
	return cost
}

func distanceToSegment(p, a, b r2.Vec) float64 {
	along := r2.Sub(b, a)
	share := min(1, max(0, r2.Dot(r2.Sub(p, a), along)/(r2.Norm2(along)+1e-12)))
	return math.Sqrt(r2.Norm2(r2.Sub(p, r2.Add(a, r2.Scale(share, along)))))
}

func crosses(a, b, c, d r2.Vec) bool {
	side := func(p, q, r r2.Vec) float64 { return r2.Cross(r2.Sub(q, p), r2.Sub(r, p)) }
	return side(a, b, c)*side(a, b, d) < 0 && side(c, d, a)*side(c, d, b) < 0
}
