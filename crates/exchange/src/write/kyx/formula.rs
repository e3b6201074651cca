//! Formulas of differential dynamic logic, from their parts.

pub fn all(formulas: impl IntoIterator<Item = String>) -> String {
    let formulas = Vec::from_iter(formulas);
    if formulas.is_empty() { "true".into() } else { formulas.join("\n    & ") }
}

/// Of at least one formula. `&` binds tighter than `|`.
pub fn any(formulas: impl IntoIterator<Item = String>) -> String {
    format!("({})", Vec::from_iter(formulas).join(" | "))
}

pub fn exists(names: &[String], formula: &str) -> String {
    names.iter().map(|name| format!("\\exists {name} ")).collect::<String>()
        + &format!("({formula})")
}

pub fn apply(name: &str, arguments: &[String]) -> String {
    format!("{name}({})", arguments.join(", "))
}

/// The definition of a predicate.
pub fn predicate(name: &str, parameters: &[String], formula: &str) -> String {
    let parameters: Vec<String> = parameters.iter().map(|name| format!("Real {name}")).collect();
    format!("Bool {} <-> (\n    {formula}\n  );", apply(name, &parameters))
}
