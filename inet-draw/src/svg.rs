//! Writes diagrams as SVG.

use crate::diagram::{Activity, Diagram, PRINCIPAL, Row};
use crate::layout::{CHARACTER, Point, Route, Shape, Socket, lay_out};

pub const STYLE: &str = include_str!("net.css");

const LINE: f64 = 18.0;
/// How far a principal port's arrow stands out.
const ARROW: f64 = 14.0;
/// The room for the sign between the panels of a rule.
const BETWEEN: f64 = 44.0;

/// Elements, and the size of the box that they fill.
#[derive(Debug, Default)]
pub struct Figure {
    size: Point,
    elements: String,
}

impl Figure {
    fn place(&mut self, figure: &Self, [x, y]: Point) {
        self.elements +=
            &format!("<g transform=\"translate({x:.0} {y:.0})\">\n{}</g>\n", figure.elements);
        self.size = [self.size[0].max(x + figure.size[0]), self.size[1].max(y + figure.size[1])];
    }

    /// A line of text.
    fn text(class: &str, text: &str) -> Self {
        let width = text.chars().count() as f64 * CHARACTER + LINE;
        let [x, y] = [width / 2.0, LINE / 2.0];
        let elements =
            format!("<text class=\"{class}\" x=\"{x:.0}\" y=\"{y}\">{}</text>\n", escape(text));
        Self { size: [width, LINE], elements }
    }

    /// An `svg` element. `head` is what comes before the figure's own elements.
    pub fn element(&self, head: &str) -> String {
        let [width, height] = self.size.map(f64::ceil);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"net\" width=\"{width}\" \
             height=\"{height}\" viewBox=\"0 0 {width} {height}\">\n{head}{}</svg>\n",
            self.elements
        )
    }
}

/// Makes `text` stand for itself in XML or HTML, in an element or a quoted attribute.
pub fn escape(text: &str) -> String {
    let escaped = text.chars().map(|c| match c {
        '&' | '<' | '>' | '"' | '\'' => format!("&#{};", u32::from(c)),
        '\n' | '\t' => c.into(),
        _ if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') => '\u{fffd}'.into(),
        _ => c.into(),
    });
    escaped.collect()
}

pub fn document(title: &str, rows: &[Row]) -> String {
    let mut sheet = Figure::default();
    for each in rows {
        if !each.title.is_empty() {
            sheet.place(&Figure::text("title", &each.title), [LINE / 2.0, sheet.size[1] + LINE]);
        }
        sheet.place(&row(each), [0.0, sheet.size[1]]);
    }
    let paper = "<rect class=\"paper\" width=\"100%\" height=\"100%\"/>";
    sheet.element(&format!("<title>{}</title>\n<style>\n{STYLE}</style>\n{paper}\n", escape(title)))
}

/// The panels side by side, with an arrow after the first.
pub fn row(row: &Row) -> Figure {
    let lines = row.panels.iter().map(|panel| panel.caption.len()).max().unwrap_or(0);
    let top = if lines == 0 { 0.0 } else { (lines as f64 + 0.5) * LINE };
    let nets: Vec<_> = row.panels.iter().map(|panel| net(&panel.diagram)).collect();
    let height = nets.iter().map(|net| net.size[1]).fold(0.0, f64::max);
    let mut figure = Figure::default();
    for (index, (panel, net)) in row.panels.iter().zip(&nets).enumerate() {
        let [x, y] = [figure.size[0] + BETWEEN / 2.0, top + height / 2.0];
        figure.elements += &match index {
            0 => String::new(),
            1 => format!("<path class=\"becomes\" d=\"M{x:.0} {y:.0}m-16 0h32m-9-7l9 7l-9 7\"/>\n"),
            _ => format!("<path class=\"or\" d=\"M{x:.0} {LINE}V{:.0}\"/>\n", top + height - LINE),
        };
        let left = if index == 0 { 0.0 } else { x + BETWEEN / 2.0 };
        let caption: Vec<_> = panel.caption.iter().map(|line| Figure::text("case", line)).collect();
        let width = caption.iter().map(|line| line.size[0]).fold(net.size[0], f64::max);
        for (number, line) in caption.iter().enumerate() {
            figure.place(line, [left + (width - line.size[0]) / 2.0, (number as f64 + 0.5) * LINE]);
        }
        figure.place(net, [left + (width - net.size[0]) / 2.0, y - net.size[1] / 2.0]);
    }
    figure
}

fn class(activity: Activity) -> &'static str {
    match activity {
        Activity::None => "",
        Activity::Waiting => " waiting",
        Activity::Active => " active",
        Activity::Next => " active next",
    }
}

pub fn net(diagram: &Diagram) -> Figure {
    if diagram.nodes.is_empty() {
        return Figure::text("case", "(nothing to draw)");
    }
    let layout = lay_out(diagram);
    let mut elements = String::new();
    for (wire, route) in diagram.wires.iter().zip(&layout.routes) {
        let ports = wire.ends.map(|end| diagram.nodes[end.node].kind.as_ref().map(|_| end.port));
        let stems = ports.map(|port| if port == Some(PRINCIPAL) { ARROW } else { 0.0 });
        let (class, path) = (class(wire.activity), path(route, stems));
        elements += &format!("<g class=\"wire{class}\"><path d=\"{path}\"/>");
        for (port, socket) in ports.into_iter().zip(route.sockets) {
            elements.extend(port.map(|port| mark(port, socket)));
        }
        elements += "</g>\n";
    }
    let nodes = diagram.nodes.iter().zip(diagram.activities());
    for ((node, activity), shape) in nodes.zip(&layout.shapes) {
        let Shape { label, centre: [x, y], radii: [rx, ry] } = shape;
        let text = format!("<text x=\"{x:.0}\" y=\"{y:.0}\">{}</text>", escape(label));
        let Some(kind) = &node.kind else {
            elements += &format!("<g class=\"name\">{text}</g>\n");
            continue;
        };
        let role = if kind.is_function { " function" } else { "" };
        let (class, age) = (class(activity), if node.is_new { " new" } else { "" });
        let whole = Some(node.label()).filter(|whole| whole != label);
        let hint = whole.map(|whole| format!("<title>{}</title>", escape(&whole)));
        elements += &format!(
            "<g class=\"agent{role}{class}{age}\">{}<ellipse cx=\"{x:.0}\" cy=\"{y:.0}\" \
             rx=\"{rx:.0}\" ry=\"{ry:.0}\"/>{text}</g>\n",
            hint.unwrap_or_default()
        );
    }
    Figure { size: layout.size, elements }
}

/// The point `along` a socket's direction, and `across` to the side of it.
fn near(Socket { at: [x, y], outward: [dx, dy] }: Socket, along: f64, across: f64) -> Point {
    [x + along * dx - across * dy, y + along * dy + across * dx]
}

fn written([x, y]: Point) -> String {
    format!("{x:.0} {y:.0}")
}

/// A principal port's arrow, or an auxiliary port's number.
fn mark(port: usize, socket: Socket) -> String {
    if port == PRINCIPAL {
        let corners = [(ARROW, 0.0), (ARROW - 10.0, 4.5), (ARROW - 10.0, -4.5)];
        let corners = corners.map(|(along, across)| near(socket, along, across));
        let corners = corners.map(|[x, y]| format!("{x:.1},{y:.1}"));
        return format!("<polygon points=\"{}\"/>", corners.join(" "));
    }
    // It goes on the side of the wire where the outline falls away.
    let [dx, dy] = socket.outward;
    let [x, y] = near(socket, 8.0, if dx * dy > 0.01 { 7.0 } else { -7.0 });
    format!("<text x=\"{x:.0}\" y=\"{y:.0}\">{port}</text>")
}

/// A smooth curve that leaves each socket straight for the length of its stem.
fn path(Route { sockets, bends }: &Route, stems: [f64; 2]) -> String {
    let [start, end] =
        [0, 1].map(|side| Socket { at: near(sockets[side], stems[side], 0.0), ..sockets[side] });
    // Bends lie in ranks and between them by turns. Only the former have nodes to avoid.
    let ahead =
        if bends.first().map(|at| at[1]) < bends.last().map(|at| at[1]) { 1.0 } else { -1.0 };
    let passed = bends.iter().skip(1).step_by(2).map(|&at| Socket { at, outward: [0.0, ahead] });
    let arrival = Socket { outward: end.outward.map(|d| -d), ..end };
    let mut path = format!("M{}L{}", written(sockets[0].at), written(start.at));
    let mut from = start;
    for to in passed.chain([arrival]) {
        let distance = (to.at[0] - from.at[0]).hypot(to.at[1] - from.at[1]);
        let reach = if bends.is_empty() { 34.0 } else { (distance * 0.42).min(30.0) };
        let controls = [near(from, reach, 0.0), near(to, -reach, 0.0), to.at];
        path += &format!("C{}", controls.map(written).join(" "));
        from = to;
    }
    path + "L" + &written(sockets[1].at)
}
