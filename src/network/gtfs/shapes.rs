//! `shapes.txt`.

use super::Feed;
use super::ids::{Distinct, Ids};
use super::omissions::{Omission, Omissions};
use super::stops::position;
use crate::network::{Position, Shape};

pub(super) struct Shapes {
    pub all: Vec<Shape>,
    pub ids: Ids<u32>,
}

/// A point of a shape. A large feed has millions, and `f32` places one to half a metre.
#[derive(Clone, Copy)]
struct ShapePoint {
    sequence: u32,
    latitude: f32,
    longitude: f32,
}

impl Shapes {
    pub fn read(feed: &mut Feed, omissions: &mut Omissions) -> Self {
        let mut roads: std::collections::BTreeMap<String, Vec<ShapePoint>> = Default::default();
        let columns = ["shape_id", "shape_pt_lat", "shape_pt_lon", "shape_pt_sequence"];
        let reading = feed.read_optional("shapes.txt", (columns, 4), |row| {
            let [id, latitude, longitude, sequence] = row;
            if let Some((it, sequence)) = position(latitude, longitude).zip(sequence.parse().ok()) {
                let (latitude, longitude) = (it.latitude as f32, it.longitude as f32);
                let point = ShapePoint { sequence, latitude, longitude };
                roads.entry(id.to_owned()).or_default().push(point);
            } else {
                omissions.note(Omission::BadShape, id);
            }
            Ok(())
        });
        omissions.note_if_unreadable(reading);
        let (mut all, mut ids) = (Distinct::default(), Ids::of("shape_id"));
        for (id, mut points) in roads {
            points.sort_by_key(|point| point.sequence);
            let position = |it: &ShapePoint| Position {
                latitude: it.latitude.into(),
                longitude: it.longitude.into(),
            };
            let points: Vec<Position> = points.iter().map(position).collect();
            ids.set(&id, all.place_of(Shape::through(&points)));
        }
        Self { all: all.into_list(), ids }
    }
}
