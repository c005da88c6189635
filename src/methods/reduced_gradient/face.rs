//! The point on the basis engine, and the face of the feasible set that its superbasic variables
//! span.

use super::conjugate::BealeDirections;
use super::parameters::{
    DEGENERATE_STEP, INNER_PIVOTS, INNER_PIVOTS_PER_VARIABLE, LARGEST_BFGS_ORDER,
    LONGEST_UNBLOCKED_STEP,
};
use crate::evaluation::{Halt, Run};
use crate::linalg::dense_cholesky::DenseCholesky;
use crate::linalg::vector::{difference, dot, gather, max_abs, max_of};
use crate::methods::active_set::engine::{BasisEngine, DirectionEntry};
use crate::methods::active_set::null_space::NullSpace;
use crate::methods::active_set::ratio::{BlockingBound, infinity_norm};
use crate::methods::active_set::simplex;
use crate::model::options::choices::Direction;
use crate::model::program::Program;
use crate::nlp::{Iterate, Nlp};
use crate::system::memory;
use crate::termination::solution::LocalEnding;

/// The memory that is asked for each entry of a dense factor allows for two copies of it.
const BYTES_PER_FACTOR_ENTRY: f64 = 16.0;

pub struct Face {
    pub engine: BasisEngine,
    /// The last evaluation. Degenerate steps may since have moved the engine's point slightly.
    pub iterate: Iterate,
    /// This is g - A'y over all of the engine's variables, so it holds both h and μ.
    pub reduced_gradient: Vec<f64>,
    /// Its factor R gives the reduced Hessian R'R = LDL', unless there are conjugate gradients.
    pub space: NullSpace,
    pub conjugate: Option<BealeDirections>,
    /// R's diagonal entry for a new superbasic variable. It is None until R has been updated.
    pub new_diagonal: Option<f64>,
    /// The first-order change λ h'p_S of the objective in the last step.
    pub last_decrease: Option<f64>,
    rule: Direction,
}

#[derive(Clone, Copy)]
pub struct ReducedGradientNorms {
    /// The infinity norm of h.
    pub superbasic: f64,
    /// The largest dual infeasibility |μ₀| of a nonbasic variable.
    pub nonbasic: f64,
}

impl ReducedGradientNorms {
    pub fn largest(self) -> f64 {
        self.superbasic.max(self.nonbasic)
    }
}

impl Face {
    /// Whether R has been updated since the last restart.
    pub fn has_curvature(&self) -> bool {
        self.new_diagonal.is_some()
    }

    pub fn new(engine: BasisEngine, iterate: Iterate, rule: Direction) -> Run<Self> {
        let is_conjugate = matches!(rule, Direction::PolakRibiere | Direction::FletcherReeves);
        let mut face = Self {
            engine,
            iterate,
            reduced_gradient: Vec::new(),
            space: NullSpace::default(),
            conjugate: is_conjugate.then(|| BealeDirections::new(rule)),
            new_diagonal: None,
            last_decrease: None,
            rule,
        };
        face.collect_superbasics()?;
        Ok(face)
    }

    /// Makes the variables between their bounds the superbasic ones, and forgets all curvature.
    pub fn collect_superbasics(&mut self) -> Run<()> {
        self.space = NullSpace::default();
        self.new_diagonal = None;
        self.last_decrease = None;
        let superbasic = (0..self.engine.x.len()).filter(|&j| self.engine.is_superbasic(j));
        self.free(superbasic.collect())?;
        self.reduce_gradient();
        Ok(())
    }

    /// Starts again with new factors and a balanced basis. Rarick's method removes any
    /// infeasibility that they show (section 3.5).
    pub fn restart(&mut self, nlp: &mut Nlp) -> Run<()> {
        self.engine.refactor_and_reset()?;
        self.engine.balance_basis()?;
        regain_feasibility(&mut self.engine, nlp)?;
        if let Some(iterate) = nlp.iterate_at(self.engine.structurals())? {
            self.iterate = iterate;
        }
        self.collect_superbasics()
    }

    /// Solves B'y = g_B, and forms h = g_S - S'y and μ = g_N - N'y (steps 1, 2 and 3a).
    fn reduce_gradient(&mut self) {
        self.reduced_gradient.clone_from(&self.iterate.gradient);
        self.reduced_gradient.resize(self.engine.x.len(), 0.0);
        self.engine.reduce(&mut self.reduced_gradient);
    }

    pub fn superbasic_gradient(&self) -> Vec<f64> {
        gather(&self.reduced_gradient, &self.space.variables)
    }

    pub fn reduced_gradient_norms(&self) -> ReducedGradientNorms {
        ReducedGradientNorms {
            superbasic: max_abs(&self.superbasic_gradient()),
            nonbasic: self.dual_infeasibilities().into_iter().fold(0.0, max_of),
        }
    }

    /// Says for each nonbasic variable how fast it could lower the objective. The others get zero.
    fn dual_infeasibilities(&self) -> Vec<f64> {
        debug_assert_eq!(self.reduced_gradient.len(), self.engine.status.len());
        let mut infeasibilities: Vec<f64> = self
            .engine
            .status
            .iter()
            .zip(&self.reduced_gradient)
            .map(|(status, &d)| status.dual_infeasibility(d))
            .collect();
        for &j in &self.space.variables {
            infeasibilities[j] = 0.0;
        }
        infeasibilities
    }

    /// Gives the iterate the reduced costs of the right sign as its multipliers.
    fn export_multipliers(&mut self) {
        let multiplier = |j: usize| {
            let reduced_cost = self.reduced_gradient[j];
            if self.engine.basis.contains(j)
                || self.engine.status[j].dual_infeasibility(reduced_cost) > 0.0
            {
                0.0
            } else {
                reduced_cost
            }
        };
        let n = self.iterate.gradient.len();
        self.iterate.z = (0..n).map(multiplier).collect();
        for j in n..self.engine.x.len() {
            self.iterate.y[j - n] = multiplier(j);
        }
    }

    /// Returns the ending if the iterate passes the check, or the method has diverged or stalled.
    pub fn check_termination(&mut self, nlp: &mut Nlp, step: f64) -> Run<Option<LocalEnding>> {
        // The check may switch to central differences. The multipliers then have to follow the new
        // gradient, and a second pass judges them.
        let is_differenced = nlp.evaluator.is_differenced();
        let passes = if is_differenced { 2 } else { 1 };
        for _ in 0..passes {
            if is_differenced {
                self.reduce_gradient();
            }
            self.export_multipliers();
            if nlp.check_termination(&mut self.iterate, step)? {
                return Ok(Some(LocalEnding::Converged));
            }
        }
        Ok(nlp.divergence_or_stall(&self.iterate))
    }

    /// A degenerate pivot changes the multipliers but not the point. A cheap test of the reduced
    /// gradient comes before the check.
    pub fn is_solved_after_pivot(&mut self, nlp: &Nlp) -> bool {
        let tolerance = nlp.options.optimality_tolerance * (1.0 + max_abs(&self.iterate.gradient));
        let is_stationary = self.reduced_gradient_norms().largest() <= tolerance;
        if is_stationary {
            self.export_multipliers();
        }
        is_stationary && nlp.is_solved(&self.iterate)
    }

    /// The objective at the engine's point, to first order.
    pub fn value(&self, nlp: &Nlp) -> f64 {
        let mut x = self.engine.structurals().to_vec();
        nlp.bounds().project(&mut x);
        self.iterate.at.f + dot(&self.iterate.gradient, &difference(&x, &self.iterate.at.x))
    }

    /// Makes superbasic the variables with at least this dual infeasibility.
    pub fn free_above(&mut self, threshold: f64) -> Run<()> {
        let infeasibilities = self.dual_infeasibilities();
        let chosen = (0..infeasibilities.len()).filter(|&j| infeasibilities[j] >= threshold);
        self.free(chosen.collect())
    }

    /// Makes superbasic every variable at a bound that is not fixed.
    pub fn free_all(&mut self) -> Run<()> {
        let status = &self.engine.status;
        let at_bound = (0..status.len()).filter(|&j| status[j].up != status[j].down);
        self.free(at_bound.collect())
    }

    fn free(&mut self, variables: Vec<usize>) -> Run<()> {
        let order = self.space.variables.len() + variables.len();
        if self.rule == Direction::Auto && order > LARGEST_BFGS_ORDER {
            self.conjugate = Some(BealeDirections::new(Direction::PolakRibiere));
            self.space.factor = DenseCholesky::default();
        }
        match &mut self.conjugate {
            Some(conjugate) => conjugate.restart(),
            None => {
                if order > LARGEST_BFGS_ORDER {
                    memory::require(BYTES_PER_FACTOR_ENTRY * (order as f64).powi(2), || {
                        format!("A metric of order {order} (`Options::direction`)")
                    })?;
                }
                let diagonal = self.new_diagonal.unwrap_or(1.0);
                for known in self.space.variables.len()..order {
                    self.space.factor.append(&vec![0.0; known], diagonal);
                }
            }
        }
        self.space.variables.extend(variables);
        Ok(())
    }

    /// The normal of a variable's bounds in the space of the superbasic variables, up to its sign.
    pub fn bound_normal(&mut self, variable: usize) -> Vec<f64> {
        if self.engine.basis.contains(variable) {
            let (pivots, _) = self.space.pivots(&mut self.engine, variable);
            return pivots;
        }
        let unit_vector = |&j: &usize| if j == variable { 1.0 } else { 0.0 };
        self.space.variables.iter().map(unit_vector).collect()
    }

    /// Whether the step to the blocking bound is too short to be worth an evaluation.
    pub fn is_degenerate(&self, p: &[DirectionEntry], block: &BlockingBound) -> bool {
        block.step * infinity_norm(p) <= DEGENERATE_STEP * self.engine.tolerance
    }

    /// The step length that moves x by max(1, ‖x‖), in the infinity norm.
    pub fn unit_step(&self, p: &[DirectionEntry]) -> f64 {
        self.size_of_x() / infinity_norm(p)
    }

    pub fn size_of_x(&self) -> f64 {
        max_abs(self.engine.structurals()).max(1.0)
    }

    /// The step length λ₁ to the blocking bound, or a very long one if there is none.
    pub fn longest_step(&self, p: &[DirectionEntry], block: Option<BlockingBound>) -> f64 {
        match block {
            Some(block) => block.step,
            None => LONGEST_UNBLOCKED_STEP * self.unit_step(p),
        }
    }

    /// Returns x + λp, without the slacks.
    pub fn point_along(&self, p: &[DirectionEntry], lambda: f64) -> Vec<f64> {
        let mut x = self.engine.structurals().to_vec();
        for &(j, rate) in p {
            if j < x.len() {
                x[j] += lambda * rate;
            }
        }
        x
    }

    /// Moves to x + λp, where `next` was evaluated, and returns the change of h.
    pub fn advance(&mut self, p: &[DirectionEntry], lambda: f64, next: Iterate) -> Vec<f64> {
        let before = self.superbasic_gradient();
        self.engine.advance(p, lambda);
        self.update_superbasic_statuses();
        self.iterate = next;
        self.reduce_gradient();
        difference(&self.superbasic_gradient(), &before)
    }

    fn update_superbasic_statuses(&mut self) {
        for &j in &self.space.variables {
            self.engine.update_status(j);
        }
    }

    /// Makes the blocking variable nonbasic (step 8). If it was basic, a superbasic variable takes
    /// its place. The factor R is updated to the smaller face, and conjugate gradients restart.
    /// Section 2 would reset R after a basic variable blocks; here it is kept.
    pub fn make_nonbasic(&mut self, nlp: &mut Nlp, block: BlockingBound) -> Run<()> {
        let blocking = block.variable;
        self.update_superbasic_statuses();
        let former_superbasic = if !self.engine.basis.contains(blocking) {
            blocking
        } else if self.conjugate.is_some() {
            let (pivots, _) = self.space.pivots(&mut self.engine, blocking);
            self.space.variables[self.space.best_pivot(&self.engine, &pivots)]
        } else {
            let (entering, _) = self.space.replace_basic(&mut self.engine, blocking, None);
            entering
        };
        match &mut self.conjugate {
            Some(conjugate) => {
                conjugate.restart();
                self.space.variables.retain(|&j| j != former_superbasic);
            }
            None => self.space.remove(former_superbasic),
        }
        if former_superbasic == blocking {
            self.engine.set_nonbasic_at(blocking, block.bound);
        } else {
            let is_usable =
                self.engine
                    .ftran_and_exchange(blocking, block.bound, former_superbasic)
                    || (self.engine.refactor()? && self.engine.is_feasible());
            if !is_usable {
                return self.restart(nlp);
            }
        }
        self.reduce_gradient();
        Ok(())
    }
}

/// The most pivots that phase 1 or a projection may take.
pub fn inner_pivot_limit(program: &Program) -> usize {
    INNER_PIVOTS + INNER_PIVOTS_PER_VARIABLE * (program.variable_count() + program.row_count())
}

/// Runs phase 1 of the simplex method, and says whether the point is then feasible.
pub fn regain_feasibility(engine: &mut BasisEngine, nlp: &mut Nlp) -> Run<bool> {
    let limit = inner_pivot_limit(nlp.program);
    nlp.progress()
        .nested(limit, |progress| simplex::find_feasible(engine, progress))
        .map_err(Halt::from)?;
    Ok(engine.is_feasible())
}
