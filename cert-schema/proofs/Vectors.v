(** Vectors and finite sums. Definitions only.

    A vector is a function of its index, counted from 0. Every statement names the dimension [d] and ignores the
    entries from [d] on. *)

From Coq Require Export Reals List.
Export ListNotations.
Open Scope R_scope.

Definition vector := nat -> R.
Definition matrix := nat -> vector.

(** [f 0 + … + f (d - 1)]. *)
Fixpoint sum (d : nat) (f : nat -> R) : R :=
  match d with O => 0 | S k => sum k f + f k end.

(** The sum of [f] over a list. *)
Fixpoint total {A} (l : list A) (f : A -> R) : R :=
  match l with [] => 0 | a :: rest => f a + total rest f end.

Definition dot d (a y : vector) := sum d (fun i => a i * y i).
Definition norm d (y : vector) := sum d (fun i => Rabs (y i)).
Definition distance d (x y : vector) := norm d (fun i => x i - y i).

Definition same d (x y : vector) := forall i, (i < d)%nat -> x i = y i.
Definition in_box d (low high y : vector) := forall i, (i < d)%nat -> low i <= y i <= high i.
Definition in_unit_box d (y : vector) := forall i, (i < d)%nat -> Rabs (y i) <= 1.

(** The first [d] entries of [x], then those of [y]. *)
Definition join d (x y : vector) : vector := fun i => if i <? d then x i else y (i - d)%nat.

(** [value] at index [i], and 0 elsewhere. *)
Definition single (i : nat) (value : R) : vector := fun j => if j =? i then value else 0.
