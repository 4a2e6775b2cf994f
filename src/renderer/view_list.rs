//! The views of one frame.

use glam::{UVec2, Vec2};

use super::requests::PickQuery;
use super::view_states::ViewId;
use crate::render::common::Viewpoint;
use crate::render::desc::ViewTarget;
use crate::render::results::FrameResults;
use crate::settings::Settings;
use crate::world::View;

pub struct ListedView {
    pub id: ViewId,
    pub view: View,
    pub target: ViewTarget,
    pub size: UVec2,
    pub settings: Settings,
    /// Otherwise it rests, and its last picture shows.
    pub is_drawn: bool,
    /// As fractions of its own picture.
    pub picks: Vec<Vec2>,
}

pub struct ViewList {
    /// In the order in which they are drawn: textures, the main view, viewports and readbacks.
    pub views: Vec<ListedView>,
    /// Whether the picture is made of viewports.
    pub has_screen: bool,
    /// For each of the oldest picks, the view that answers it.
    pub picks: Vec<Option<ViewId>>,
}

impl ViewList {
    pub fn drawn(&self) -> impl Iterator<Item = &ListedView> {
        self.views.iter().filter(|it| it.is_drawn)
    }

    pub fn main(&self) -> &ListedView {
        self.views.iter().find(|it| it.id == ViewId::Main).expect("every list has it")
    }

    /// The view on top at a pick's point, and that point in its picture.
    pub fn find(&self, query: PickQuery, picture: UVec2) -> Option<(usize, Vec2)> {
        let within = |(index, it): (usize, &ListedView)| {
            let point = match (query.view, it.target) {
                (Some(handle), _) => Some(query.point).filter(|_| it.id.handle() == Some(handle))?,
                (None, ViewTarget::Viewport(_, corner)) => {
                    (query.point * picture.as_vec2() - corner.as_vec2()) / it.size.as_vec2()
                }
                (None, target) => Some(query.point).filter(|_| target.is_picture())?,
            };
            (point.cmpge(Vec2::ZERO) & point.cmplt(Vec2::ONE)).all().then_some((index, point))
        };
        self.views.iter().enumerate().rev().find_map(within)
    }
}

/// What a graph was declared for.
pub struct Declared {
    pub list: ViewList,
    /// Of the views that are drawn, with their jitter.
    pub viewpoints: Vec<Viewpoint>,
    pub results: FrameResults,
}
