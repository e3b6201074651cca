(** The expressions of a claim, with their values and their domains. Definitions only. *)

From Zonocert Require Export Vectors.

Inductive operator := Add | Subtract | Multiply | Divide | Min | Max.

(** [Power k] and [Reciprocal k] are the whole exponents [k] and [-k]. [RealPower c] is any constant exponent. *)
Inductive function :=
  | Negate | Sin | Cos | Tan | Atan | Tanh | Exp | Log | Sqrt | Abs
  | Power (k : nat) | Reciprocal (k : nat) | RealPower (c : R).

(** Variables count the states, then the inputs, then the disturbances. *)
Inductive expression :=
  | Number (value : R)
  | Var (index : nat)
  | Call (g : function) (a : expression)
  | Binary (op : operator) (a b : expression).

Definition operate op : R -> R -> R :=
  match op with Add => Rplus | Subtract => Rminus | Multiply => Rmult | Divide => Rdiv | Min => Rmin | Max => Rmax end.

Definition call g (r : R) : R :=
  match g with
  | Negate => - r | Sin => sin r | Cos => cos r | Tan => tan r | Atan => atan r | Tanh => tanh r
  | Exp => exp r | Log => ln r | Sqrt => sqrt r | Abs => Rabs r
  | Power k => r ^ k
  | Reciprocal k => (/ r) ^ k
  | RealPower c => if Rlt_dec 0 r then Rpower r c else 0
  end.

Definition callable g (r : R) : Prop :=
  match g with
  | Tan => cos r <> 0
  | Log => 0 < r
  | Sqrt => 0 <= r
  | Reciprocal _ => r <> 0
  | RealPower c => 0 < r \/ r = 0 /\ 0 < c
  | _ => True
  end.

Fixpoint value (E : expression) (y : vector) : R :=
  match E with
  | Number r => r
  | Var j => y j
  | Call g a => call g (value a y)
  | Binary op a b => operate op (value a y) (value b y)
  end.

(** [E] is defined at [y], and names only the first [d] variables. *)
Fixpoint in_domain d (E : expression) (y : vector) : Prop :=
  match E with
  | Number _ => True
  | Var j => (j < d)%nat
  | Call g a => in_domain d a y /\ callable g (value a y)
  | Binary op a b => in_domain d a y /\ in_domain d b y /\ (op = Divide -> value b y <> 0)
  end.

(** Variable [j] occurs in [E]. *)
Fixpoint names (E : expression) (j : nat) : Prop :=
  match E with
  | Number _ => False
  | Var i => i = j
  | Call _ a => names a j
  | Binary _ a b => names a j \/ names b j
  end.
