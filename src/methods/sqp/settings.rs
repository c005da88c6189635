//! The parts that make up each named SQP method.

use crate::evaluation::Evaluator;
use crate::ingredients::hessian::HessianSource;

/// What judges the steps in a trust region.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TrustRegionAcceptance {
    /// Fletcher and Leyffer's filter (section 4.2).
    Filter,
    /// The l1 merit function (section 3.2).
    Penalty,
}

/// What judges the steps of a line search.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum MeritFunction {
    /// Schittkowski's augmented Lagrangian, in which the multipliers are searched along with x.
    AugmentedLagrangian,
    /// Fletcher's augmented Lagrangian (2.37), in which they are functions of x.
    Fletcher,
    /// The l1 function (2.54), with one penalty parameter for all constraints.
    L1,
    /// The function (2.56), with a penalty parameter for each constraint.
    HanPowell,
}

/// How the method converges from a distant start.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Globalisation {
    TrustRegion(TrustRegionAcceptance),
    LineSearch(MeritFunction),
    /// An arc search that keeps every iterate feasible (section 3.1).
    Feasible,
}

#[derive(Debug, Clone, Copy)]
pub struct SqpSettings {
    pub hessian: HessianSource,
    pub globalisation: Globalisation,
}

impl SqpSettings {
    pub fn describe(self, evaluator: &Evaluator) -> String {
        let method = match self.globalisation {
            Globalisation::TrustRegion(TrustRegionAcceptance::Filter) => {
                "trust-region SQP with a filter"
            }
            Globalisation::TrustRegion(TrustRegionAcceptance::Penalty) => {
                "trust-region SQP with the l1 merit function"
            }
            Globalisation::LineSearch(MeritFunction::AugmentedLagrangian) => {
                "line-search SQP with the augmented Lagrangian"
            }
            Globalisation::LineSearch(MeritFunction::Fletcher) => {
                "line-search SQP with Fletcher's merit function on least-squares multipliers"
            }
            Globalisation::LineSearch(MeritFunction::L1) => {
                "line-search SQP with the l1 merit function"
            }
            Globalisation::LineSearch(MeritFunction::HanPowell) => {
                "line-search SQP with the Han-Powell merit function"
            }
            Globalisation::Feasible => "feasible SQP with an arc search",
        };
        format!("{method} and {}", self.hessian.describe(evaluator))
    }
}
