//! The latents' streams, and the tables that each way of making them gives.

use tansy::rans::latents::Tables;

use crate::{Cases, Outcome, same, seeded};

pub fn add(cases: &mut Cases) -> Outcome<()> {
    let scales = [0.11, 0.7, 3.0, 20.0];
    let pmfs =
        [&[0.9, 0.1][..], &[1.0, 0.0, 3.0, 1.0], &[1e-9, 2.0, 5.0, 7.0, 5.0, 2.0], &[1.0; 300]];
    let cdfs = [&[0, 65_000, 65_536][..], &[0, 9000, 50_000, 60_000, 65_536]];
    let sets = [
        ("gaussian", Tables::gaussian(&scales)?, &[0, 1, 100, 4500, 14_000, 30_000, 60_000][..]),
        ("laplace", Tables::laplace(&scales)?, &[300]),
        ("logistic", Tables::logistic(&scales)?, &[300]),
        ("pmfs", Tables::from_pmfs(&pmfs, &[0, -2, -3, -150])?, &[300]),
        ("cdfs", Tables::from_cdfs(&cdfs, &[0, -1])?, &[300]),
    ];
    for (name, tables, lens) in sets {
        cases.add(
            &format!("{name}.tables"),
            tables.clone(),
            |tables, _| Ok(tables.to_bytes()),
            |tables, frozen| same(&Tables::from_bytes(frozen.bytes)?, tables),
        );
        for &len in lens {
            cases.add(
                &format!("{name}-{len}.bin"),
                (seeded::latents(len, tables.count()), tables.clone()),
                |((symbols, indexes), tables), backend| {
                    Ok(tables.clone().backend(backend).encode(symbols, indexes)?)
                },
                |((symbols, indexes), tables), frozen| {
                    same(
                        &tables.clone().backend(frozen.backend).decode(frozen.bytes, indexes)?,
                        symbols,
                    )
                },
            );
        }
    }
    Ok(())
}
