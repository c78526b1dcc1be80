package lower

import "epirun/internal/graph"

// composites are the functions that are made of others. Each keeps its digits for large
// arguments; near 0, the inverse hyperbolic ones are right only to an absolute 1e-16.
var composites = map[string]func(g *graph.Graph, x graph.Node) graph.Node{
	"asin": func(g *graph.Graph, x graph.Node) graph.Node {
		cosine := g.Op(graph.Sqrt, g.Mul(g.Sub(graph.One, x), g.Add(graph.One, x)))
		return g.Mul(g.Const(2), g.Op(graph.Atan, g.Op(graph.Div, x, g.Add(graph.One, cosine))))
	},
	"acos": func(g *graph.Graph, x graph.Node) graph.Node {
		return g.Mul(g.Const(2), g.Op(graph.Atan, g.Op(graph.Sqrt, g.Op(graph.Div, g.Sub(graph.One, x), g.Add(graph.One, x)))))
	},
	"cosh": cosh,
	"sinh": func(g *graph.Graph, x graph.Node) graph.Node { return g.Mul(g.Op(graph.Tanh, x), cosh(g, x)) },
	"asinh": func(g *graph.Graph, x graph.Node) graph.Node {
		size := g.Op(graph.Log, g.Add(g.Op(graph.Abs, x), g.Op(graph.Sqrt, g.Add(g.Mul(x, x), graph.One))))
		return g.Op(graph.Select, g.Op(graph.Less, x, graph.Zero), g.Op(graph.Neg, size), size)
	},
	"acosh": func(g *graph.Graph, x graph.Node) graph.Node {
		return g.Op(graph.Log, g.Add(x, g.Mul(g.Op(graph.Sqrt, g.Sub(x, graph.One)), g.Op(graph.Sqrt, g.Add(x, graph.One)))))
	},
	"atanh": func(g *graph.Graph, x graph.Node) graph.Node {
		return g.Mul(g.Const(0.5), g.Op(graph.Log, g.Op(graph.Div, g.Add(graph.One, x), g.Sub(graph.One, x))))
	},
}

func cosh(g *graph.Graph, x graph.Node) graph.Node {
	return g.Mul(g.Const(0.5), g.Add(g.Op(graph.Exp, x), g.Op(graph.Exp, g.Op(graph.Neg, x))))
}
