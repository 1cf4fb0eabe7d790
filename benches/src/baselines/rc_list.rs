//! A persistent list on `Rc`.

use std::rc::Rc;

pub struct List<T>(Option<Rc<(T, List<T>)>>);

impl<T> List<T> {
    pub const NIL: Self = Self(None);

    pub fn cons(first: T, rest: Self) -> Self {
        Self(Some(Rc::new((first, rest))))
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        std::iter::successors(self.0.as_deref(), |cell| cell.1.0.as_deref()).map(|cell| &cell.0)
    }
}

impl<T> Clone for List<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> FromIterator<T> for List<T> {
    fn from_iter<I: IntoIterator<Item = T>>(elements: I) -> Self {
        let mut list = Self::NIL;
        let mut end = &mut list;
        for element in elements {
            let cell = end.0.insert(Rc::new((element, Self::NIL)));
            end = &mut Rc::get_mut(cell).expect("it is new").1;
        }
        list
    }
}

impl<T> Drop for List<T> {
    fn drop(&mut self) {
        while let Some((_, mut rest)) = self.0.take().and_then(Rc::into_inner) {
            self.0 = rest.0.take();
        }
    }
}
