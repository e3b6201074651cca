//! The facets of a zonotope, where they are few enough to list.

use zonocert_plant::{Matrix, Vector, Zonotope};
use zonocert_witness::right_inverse;

/// The most choices of generators that are tried as facets.
const CHOICES: usize = 2000;

/// Normals `a`, as columns, such that the zonotope is the set of `x` with every `|a · (x - center)| <= 1`. `None` if it is
/// flat or has too many facets.
pub fn facets(zonotope: &Zonotope) -> Option<Matrix> {
    let (n, radii, used) = (zonotope.center.len(), zonotope.radii(), used_columns(zonotope));
    if radii.min() == 0.0 || used.len() < n {
        return None;
    }
    if used.len() == n {
        return Some(right_inverse(zonotope)?.select_rows(&used).transpose());
    }
    let choices = choices(used.len(), n - 1, CHOICES)?;
    right_inverse(zonotope)?;
    let scaled =
        Matrix::from_fn(n, used.len(), |i, k| zonotope.generators[(i, used[k])] / radii[i]);
    let normal = |choice: &Vec<usize>| {
        let spanning = Matrix::from_fn(n, n - 1, |i, k| {
            scaled[(i, choice[k])] / scaled.column(choice[k]).amax()
        });
        let cofactor = |i: usize| spanning.clone().remove_row(i).determinant() * [1.0, -1.0][i % 2];
        let normal = Vector::from_fn(n, |i, _| cofactor(i));
        (normal.amax() > 1e-13)
            .then(|| normal.component_div(&radii) / scaled.tr_mul(&normal).lp_norm(1))
    };
    let normals: Vec<Vector> = choices.iter().filter_map(normal).collect();
    (!normals.is_empty()).then(|| Matrix::from_columns(&normals))
}

/// The generators that are not zero.
pub(super) fn used_columns(zonotope: &Zonotope) -> Vec<usize> {
    let generators = &zonotope.generators;
    (0..generators.ncols()).filter(|&k| generators.column(k).iter().any(|&x| x != 0.0)).collect()
}

/// Every way to choose `size` of the first `count` numbers, unless there are more than `most`.
pub fn choices(count: usize, size: usize, most: usize) -> Option<Vec<Vec<usize>>> {
    let mut choices: Vec<Vec<usize>> = vec![vec![]];
    for left in (0..size).rev() {
        let mut longer = Vec::new();
        for choice in &choices {
            let next = choice.last().map_or(0, |last| last + 1)..count.saturating_sub(left);
            longer.extend(next.map(|k| [choice, &[k][..]].concat()));
            if longer.len() > most {
                return None;
            }
        }
        choices = longer;
    }
    Some(choices)
}
