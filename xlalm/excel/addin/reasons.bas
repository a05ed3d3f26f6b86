Option Explicit

' Why each failed cell failed. It is kept here, so that it is known even when Python cannot start.
Private Reasons As New Collection

Function ALM_WHY(cell As Range) As String
    If Not IsError(cell.Cells(1, 1).Value) Then Exit Function
    ALM_WHY = {{unknown}}
    On Error Resume Next
    ALM_WHY = Reasons(ReasonKey(cell))
End Function

Private Function ReasonKey(ByVal cell As Range) As String
    ReasonKey = cell.Cells(1, 1).Address(True, True, xlA1, True) & cell.Cells(1, 1).Formula
End Function

Private Function CallingBook() As Workbook
    Set CallingBook = ThisWorkbook
    If TypeName(Application.Caller) = "Range" Then Set CallingBook = Application.Caller.Parent.Parent
End Function

Private Function ErrorWithReason(ByVal description As String) As Variant
    Const MARK As String = "InputError: "
    Dim reason As String
    #If Mac Then
        reason = {{windows_only}}
    #Else
        If InStr(description, MARK) > 0 Then
            reason = Mid$(description, InStrRev(description, MARK) + Len(MARK))
        Else
            reason = {{broken}} & Right$(description, 500)
        End If
    #End If
    ErrorWithReason = CVErr(xlErrValue)
    ForgetReason
    On Error Resume Next
    Reasons.Add Trim$(Replace(Replace(reason, vbCr, ""), vbLf, " ")), ReasonKey(Application.Caller)
End Function

Private Sub ForgetReason()
    On Error Resume Next
    If Reasons.Count > 0 Then Reasons.Remove ReasonKey(Application.Caller)
End Sub
