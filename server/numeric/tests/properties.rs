//! Every answer must agree with trying all points of a small box.

use loopbound_numeric::{Bound, Factor, Linear, Optimum, Prover, Tableau, Var, irredundant, project, upper_limits};

const VARS: u32 = 3;
const SPAN: i128 = 3;

type Point = [i128; VARS as usize];

struct Random(fastrand::Rng);

impl Random {
    /// From `-span` to `span`.
    fn next(&mut self, span: i128) -> i128 {
        self.0.i128(-span..=span)
    }

    fn form(&mut self) -> Linear {
        (0..VARS).fold(Linear::from(self.next(6)), |sum, var| sum.plus_scaled(&Var(var).into(), self.next(2)))
    }

    /// A few constraints, now and then with an equality.
    fn constraints(&mut self) -> Vec<Linear> {
        let mut all: Vec<Linear> = (0..3 + self.next(2)).map(|_| self.form()).collect();
        all.extend((self.next(1) == 0).then(|| -&all[0]));
        all
    }

    fn bound(&mut self, depth: usize) -> Bound {
        if depth == 0 {
            return Bound::from(&self.form().part(|var| var.0 != 1)) + &self.next(3).into();
        }
        let (a, b, by) = (self.bound(depth - 1), self.bound(depth - 1), 3 + self.next(1));
        let (result, rule): (Bound, fn(i128, i128, i128) -> i128) = match self.next(4) {
            -4 => (&a + &b, |a, b, _| a + b),
            -3 => (&a - &b, |a, b, _| a - b),
            -2 => (&a * &b, |a, b, _| a * b),
            -1 => (Bound::max_of(vec![a.clone(), b.clone()]), |a, b, _| a.max(b)),
            0 => (Bound::min_of(vec![a.clone(), b.clone()]), |a, b, _| a.min(b)),
            1 => (a.div_floor(&by.into()), |a, _, by| a.div_euclid(by)),
            2 => (a.div_ceil(&by.into()), |a, _, by| -(-a).div_euclid(by)),
            3 => (a.clone().log(by), |a, _, by| log(a, by)),
            _ => (a.clamped(), |a, _, _| a.max(0)),
        };
        for point in points().step_by(5) {
            assert_eq!(evaluate(&result, point), rule(evaluate(&a, point), evaluate(&b, point), by), "{result:?}");
        }
        result
    }
}

fn points() -> impl Iterator<Item = Point> {
    let side = 2 * SPAN + 1;
    (0..side.pow(VARS)).map(move |code| [0, 1, 2].map(|digit| code / side.pow(digit) % side - SPAN))
}

fn walls() -> impl Iterator<Item = Linear> {
    (0..VARS).flat_map(|var| [Linear::from(Var(var)) + SPAN, -Linear::from(Var(var)) + SPAN])
}

fn at(form: &Linear, point: Point) -> i128 {
    form.evaluate(|var| Some(point[var.index()])).unwrap()
}

fn solutions(constraints: &[Linear]) -> Vec<Point> {
    points().filter(|&point| constraints.iter().all(|form| at(form, point) >= 0)).collect()
}

fn log(value: i128, base: i128) -> i128 {
    (0..).find(|&exponent| base.pow(exponent) >= value).unwrap().into()
}

fn evaluate(bound: &Bound, point: Point) -> i128 {
    let of_factor = |factor: &Factor| {
        let values: Vec<i128> = factor.operands().iter().map(|operand| evaluate(operand, point)).collect();
        match factor {
            Factor::Var(var) => point[var.index()],
            Factor::Max(_) => *values.iter().max().unwrap(),
            Factor::Min(_) => *values.iter().min().unwrap(),
            Factor::Floor(_) => values[0].div_euclid(values[1]),
            Factor::Ceil(_) => -(-values[0]).div_euclid(values[1]),
            Factor::Log(_, base) => log(values[0], *base),
            Factor::Power(base, _) => base.pow(values[0] as u32),
            Factor::Excess => panic!("small operands cannot be excessive"),
        }
    };
    bound.terms().map(|(factors, coefficient)| coefficient * factors.iter().map(of_factor).product::<i128>()).sum()
}

#[test]
fn the_prover_is_right_after_each_new_constraint() {
    let mut random = Random(fastrand::Rng::with_seed(1));
    for round in 0..600 {
        let (mut prover, mut given) = (Prover::default(), Vec::new());
        let mut constraints = random.constraints();
        let position = round % constraints.len();
        constraints.splice(position..position, walls());
        for constraint in constraints {
            prover.assume(&constraint);
            given.push(constraint);
            let (objective, inside) = (random.form(), solutions(&given));
            let Some(best) = inside.iter().map(|&point| at(&objective, point)).max() else { continue };
            assert!(!prover.is_infeasible(), "{given:?}");
            let maximum = prover.maximum(&objective);
            assert!(maximum.is_none_or(|maximum| maximum >= best), "{given:?} {objective:?}");
            assert_eq!(maximum, Prover::new(given.iter().rev()).maximum(&objective), "{given:?} {objective:?}");
            assert_eq!(prover.entails(&-&objective), maximum.is_some_and(|maximum| maximum <= 0));
            assert_eq!(prover.refutes(&objective), maximum.is_some_and(|maximum| maximum < 0));
            assert_eq!(prover.value(&objective), maximum.filter(|_| maximum == prover.minimum(&objective)));
        }
        let model = prover.model().map(|model| [0, 1, 2].map(|index| model[index]).map(|(_, value)| value));
        let inside = solutions(&given);
        assert!(model.map_or(inside.is_empty(), |point| inside.contains(&point)), "{given:?}");
    }
}

/// A solution of the dual program with the same value proves that an optimum is one.
#[test]
fn the_simplex_method_meets_its_dual() {
    let mut random = Random(fastrand::Rng::with_seed(2));
    for _ in 0..1000 {
        let (constraints, objective) = (random.constraints().into_iter().chain(walls()), random.form());
        let constraints: Vec<Linear> = constraints.collect();
        let terms = |form: &Linear| (0..VARS).map(|var| (var as usize, form.coefficient(Var(var)))).collect::<Vec<_>>();
        let (mut primal, mut dual) = (Tableau::new(VARS as usize, 0), Tableau::new(0, constraints.len()));
        constraints.iter().for_each(|form| primal.require(&terms(form), form.offset()));
        let column = |entry: &dyn Fn(&Linear) -> i128| constraints.iter().map(entry).enumerate().collect::<Vec<_>>();
        for var in (0..VARS).map(Var) {
            dual.require_zero(&column(&|form| form.coefficient(var)), objective.coefficient(var));
        }
        match (primal.maximize(&terms(&objective)), dual.maximize(&column(&|form| -form.offset()))) {
            (Optimum::At { numerator: a, denominator: b }, Optimum::At { numerator: c, denominator: d }) => {
                assert_eq!(a * d, -c * b, "{constraints:?} {objective:?}");
            }
            other => assert_eq!(other, (Optimum::Infeasible, Optimum::Unbounded), "{constraints:?}"),
        }
    }
}

#[test]
fn projections_and_limits_follow_from_their_input() {
    let mut random = Random(fastrand::Rng::with_seed(3));
    for _ in 0..600 {
        let (constraints, form) = (random.constraints(), random.form());
        let shadow = project(constraints.clone(), |var| var.0 != 0);
        let limits = upper_limits(&constraints, &form, |var| var.0 == 2);
        assert!(shadow.iter().all(|constraint| !constraint.mentions(Var(0))));
        for point in solutions(&constraints) {
            assert!(shadow.iter().all(|constraint| at(constraint, point) >= 0), "{constraints:?}");
            assert!(limits.iter().all(|(limit, by)| at(&form, point) <= at(limit, point).div_euclid(*by)));
        }
        assert_eq!(solutions(&irredundant(constraints.clone())), solutions(&constraints), "{constraints:?}");
    }
}

#[test]
fn bounds_keep_their_value_when_simplified_and_compare_truly() {
    let mut random = Random(fastrand::Rng::with_seed(4));
    for _ in 0..400 {
        let (constraints, bound, other) = (random.constraints(), random.bound(2), random.bound(1));
        let known = Prover::new(&constraints);
        let (simple, is_at_most) = (bound.simplified(&known), bound.is_at_most(&other, &known));
        let above = bound.above(&mut |form| Some(Bound::from(form) + &1.into()), &known);
        for point in solutions(&constraints) {
            let value = evaluate(&bound, point);
            assert_eq!(evaluate(&simple, point), value, "{bound:?} under {constraints:?}");
            assert!(!is_at_most || value <= evaluate(&other, point), "{bound:?} {other:?} under {constraints:?}");
            assert!(above.as_ref().is_none_or(|above| value <= evaluate(above, point)), "{bound:?} {above:?}");
        }
    }
}

#[test]
fn huge_numbers_give_no_answer_rather_than_a_wrong_one() {
    let var = |index: u32| Linear::from(Var(index));
    let chain: Vec<Linear> = (0..4).map(|index| var(index + 1) * (1 << 50) - &var(index)).collect();
    let mut prover = Prover::new(&chain);
    prover.assume(&(-var(4) + 1));
    assert_eq!(prover.maximum(&var(0)), None);
    assert!(!prover.is_infeasible() && !prover.refutes(&(var(0) - (1 << 90))));
    assert!(prover.entails(&chain[2]));
}
