Option Explicit

Private WithEvents Host As Application

Private Sub Workbook_Open()
    Set Host = Application
    DescribeOnce
End Sub

Private Sub Host_WorkbookActivate(ByVal Wb As Workbook)
    DescribeOnce
End Sub

' Excel refuses the wizard's help until a workbook is open, so each activation tries again.
Private Sub DescribeOnce()
    On Error GoTo later
    DescribeFunctions
    Set Host = Nothing
later:
    ThisWorkbook.Saved = True
End Sub
