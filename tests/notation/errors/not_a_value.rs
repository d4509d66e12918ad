struct Point(f64);

inets::inet! {
    agent X(out f64) >< Point;
    X(ret) >< p => ret ~ p.0;

    type Path { End, Via(in Point, in Path) }

    net x(ret: out f64) { X(ret) ~ { Point(1.0) } }
}

fn main() {}
