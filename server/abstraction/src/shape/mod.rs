use crate::{Environment, loops::Loops, model::Function, report::Report, text::source::Source};
pub(crate) fn report(_: &Function<'_>, _: &Loops, _: Source<'_>, _: &Report, _: &dyn Environment) -> Option<Report> {
    None
}
pub(crate) fn body_to_inline(_: &Function<'_>) -> Option<std::sync::Arc<loopbound_ir::Body>> {
    None
}
