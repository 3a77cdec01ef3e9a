//! A matrix for other programs.

use serde_json::{Map, Value, json};

use super::{Cell, Kinds, Matrix, Naming, Row, Supplier};
use crate::source::Sources;

impl Matrix {
    pub fn json(&self, name: &str, sources: &Sources) -> Value {
        let naming = Naming::new(self, sources);
        let supplier = |supplier: &Supplier| {
            let place = supplier.span.map(|span| (sources.file(span.file), span.start));
            let position = place.map(|(file, start)| file.position(start));
            json!({
                "trait": naming.name(supplier),
                "file": place.map(|(file, _)| file.name()),
                "line": position.map(|position| position.line),
                "column": position.map(|position| position.column),
            })
        };
        let cell = |keys: &[(&str, &str)], cell: &Cell| {
            let mut fields: Map<String, Value> =
                keys.iter().map(|&(key, name)| (key.to_owned(), name.into())).collect();
            fields.insert("state".to_owned(), cell.state().into());
            fields.insert("suppliers".to_owned(), cell.suppliers.iter().map(supplier).collect());
            fields.insert("overridden".to_owned(), cell.overridden.iter().map(supplier).collect());
            Value::Object(fields)
        };
        let cells = self.rows.iter().flat_map(|Row { case, cells }| {
            let operations = self.operations.iter().zip(cells);
            operations
                .map(|(operation, one)| cell(&[("case", case), ("operation", operation)], one))
        });
        let kinds = self.kinds.iter().map(|Kinds { name, members, rows }| {
            let cells = rows.iter().flat_map(|Row { case: kind, cells }| {
                let columns = members.iter().zip(cells);
                columns.map(|(member, one)| cell(&[("kind", kind), ("member", member)], one))
            });
            json!({ "type": &**name, "cells": Value::from_iter(cells) })
        });
        let members = self.members.iter().map(|(member, one)| cell(&[("member", member)], one));
        let unmet = self
            .unmet
            .iter()
            .map(|one| json!({ "member": one.path, "type": one.ty, "by": supplier(&one.by) }));
        json!({
            "name": name,
            "cases": Value::from_iter(self.rows.iter().map(|row| &*row.case)),
            "operations": Value::from_iter(self.operations.iter().map(|operation| &**operation)),
            "cells": Value::from_iter(cells),
            "kinds": Value::from_iter(kinds),
            "members": Value::from_iter(members),
            "unmet": Value::from_iter(unmet),
        })
    }
}
